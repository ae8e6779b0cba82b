"""Stresses the first parse of shipped grammars. It needs a new process, in which they have never parsed.

`python -m tests.hardening.first_use TRIAL NAME...` prints, as JSON, the distinct results of each grammar.
"""

import gc
import json
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from contexts import ParseError
from grammars._command.values import to_json
from tests.hardening.subjects import SUBJECTS, module_of, outcome
from tests.interrupts import is_interrupted

THREADS = 4  # Each may compile the whole grammar for itself.


def results(grammar, name):
    """What the grammar makes of the sample, and of a damaged one."""
    sample = SUBJECTS[name].sample
    found = (outcome(grammar.parse, text) for text in (sample, sample[:-4] + "\x01"))
    return "\n".join(str(each) if isinstance(each, ParseError) else to_json(each) for each in found)


def shared(name):
    grammar, barrier = module_of(name).grammar, Barrier(THREADS)

    def work(_):
        barrier.wait()
        return results(grammar, name)

    sys.setswitchinterval(1e-5)
    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(work, range(THREADS)))


def interrupted(name):
    """Press Ctrl-C later and later, until the work gets done."""
    grammar, found, calls = module_of(name).grammar, [], 1
    while is_interrupted(lambda: found.append(results(grammar, name)), calls):
        calls = calls * 2 + 1
    return found


def unpickled(name):
    return [results(pickle.load(sys.stdin.buffer), name)]


if __name__ == "__main__":
    gc.disable()  # It would take a third of the time, and the process is short-lived.
    trial = {"shared": shared, "interrupted": interrupted, "unpickled": unpickled}[sys.argv[1]]
    print(json.dumps({name: sorted(set(trial(name))) for name in sys.argv[2:]}))
