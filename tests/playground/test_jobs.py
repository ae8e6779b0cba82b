"""Python ignores an exception in a finaliser or a callback, so a job must not interrupt a step there."""

import gc
import sys
import weakref

import pytest

from combinators.tools._playground.jobs import _may_be_cleanup


def in_finalize(function):
    weakref.finalize(set(), function)


def in_del(function):
    class Dying:
        def __del__(self):
            function()

    Dying()


def in_a_callback_of_the_collector(function):
    gc.callbacks.append(callback := lambda *_: function())
    try:
        gc.collect(0)
    finally:
        gc.callbacks.remove(callback)


@pytest.mark.parametrize("call", [in_finalize, in_del, in_a_callback_of_the_collector])
def test_a_function_that_cleanup_code_calls_is_cleanup_too(call):
    answers = []

    def ask():
        answers.append(_may_be_cleanup(sys._getframe(), "call"))

    ask()
    call(ask)
    assert answers[0] is False and set(answers[1:]) == {True}
