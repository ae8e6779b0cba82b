/* Nodes that put others after one another or instead of one another, repeat them, or look ahead. */

#include "native.h"

/* A tuple of all the children's values. */
Offset match_sequence(Parse *parse, const Node *node, Offset at, PyObject **value) {
    Py_ssize_t count = CHILDREN(node);
    if (!value) {
        for (Py_ssize_t index = 0; index < count && at >= 0; index++)
            at = match(parse, CHILD(node, index), at, NULL);
        return at;
    }
    /* The tuple is made only after the first child, where most failures come. It is untracked until it is
     * full, so that an action cannot reach it through `gc`. */
    PyObject *item = NULL, *values = NULL;
    for (Py_ssize_t index = 0; index < count; index++) {
        if ((at = match(parse, CHILD(node, index), at, &item)) < 0) {
            Py_XDECREF(values);
            return at;
        }
        if (index == 0) {
            if (!(values = PyTuple_New(count)))
                return take_back(&item, RAISED);
            PyObject_GC_UnTrack(values);
        }
        PyTuple_SET_ITEM(values, index, item);
    }
    if (values)
        PyObject_GC_Track(values);
    return give(value, values ? values : PyTuple_New(0), at);
}

/* The same with only the value of the child at `low`. */
Offset match_keeping(Parse *parse, const Node *node, Offset at, PyObject **value) {
    for (Py_ssize_t index = 0; index < CHILDREN(node); index++)
        if ((at = match(parse, CHILD(node, index), at, index == node->low ? value : NULL)) < 0)
            return take_back(index > node->low ? value : NULL, at);
    return at;
}

Offset match_choice(Parse *parse, const Node *node, Offset at, PyObject **value) {
    int next = guard_index(&parse->text, at);
    for (Py_ssize_t index = 0; index < CHILDREN(node); index++) {
        if (!CHILD(node, index)->guard[next])
            continue;
        Offset end = match_or_undo(parse, CHILD(node, index), at, value);
        if (end != FAILED || is_committed(parse))
            return end;
    }
    return FAILED;
}

/* The first of the children that match the most, with only its changes to the state. */
Offset match_longest(Parse *parse, const Node *node, Offset at, PyObject **value) {
    PyObject *best = NULL, *best_state = NULL, *found = NULL;
    Offset furthest = FAILED, end = FAILED;
    for (Py_ssize_t index = 0; index < CHILDREN(node) && end != RAISED && !is_committed(parse); index++) {
        PyObject *before = save_state(parse, node);
        if ((end = attempt(parse, CHILD(node, index), at, value ? &found : NULL)) > furthest) {
            furthest = end;
            Py_XSETREF(best, Py_XNewRef(found));
            Py_XSETREF(best_state, save_state(parse, node));
        }
        Py_CLEAR(found);
        restore_state(parse, before);
    }
    restore_state(parse, best_state);
    if (end == RAISED || furthest < 0 || is_committed(parse))
        return take_back(&best, end == RAISED ? RAISED : FAILED);
    return value ? give(value, best, furthest) : furthest;
}

/* From `low` to `high` rounds of the first child, with the second between them if there is one. */
Offset match_repeat(Parse *parse, const Node *node, Offset at, PyObject **value) {
    const Node *item = CHILD(node, 0), *separator = CHILDREN(node) > 1 ? CHILD(node, 1) : NULL;
    if (!value && node->low == 0 && !item->guard[guard_index(&parse->text, at)])
        return at; /* Most gaps are empty. */
    Py_ssize_t count = 0, free_rounds = separator && node->low == 0 ? 1 : node->low;
    PyObject *items = value ? PyList_New(0) : NULL, *one = NULL;
    Offset end = value && !items ? RAISED : at;
    while (end != RAISED && count < node->high) {
        PyObject *saved = save_state(parse, node);
        end = is_interrupted(parse) ? RAISED : separator && count ? attempt(parse, separator, at, NULL) : at;
        if (end >= 0)
            end = attempt(parse, item, end, value ? &one : NULL);
        if (end < 0 || (end == at && count >= free_rounds)) {
            Py_CLEAR(one);
            restore_state(parse, saved);
            break;
        }
        Py_XDECREF(saved);
        at = end;
        count++;
        if (one && PyList_Append(items, one) < 0)
            end = RAISED;
        Py_CLEAR(one);
    }
    if (end == RAISED || is_committed(parse) || count < node->low)
        return take_back(&items, end == RAISED ? RAISED : FAILED);
    return value ? give(value, items, at) : at;
}

/* Left recursion. The first child is the base. Each other begins with a seed, and has its guard after that. */
Offset match_loop(Parse *parse, const Node *node, Offset at, PyObject **value) {
    PyObject *grown = NULL, *longer = NULL;
    Offset end = match(parse, CHILD(node, 0), at, &grown);
    while (end >= 0) {
        int next = guard_index(&parse->text, end);
        Offset further = is_interrupted(parse) ? RAISED : FAILED;
        PyObject *saved = save_state(parse, node);
        for (Py_ssize_t index = 1; index < CHILDREN(node) && further == FAILED && !is_committed(parse); index++)
            if (CHILD(node, index)->guard[next]) {
                parse->seed = grown;
                parse->seed_end = end;
                further = match_or_undo(parse, CHILD(node, index), at, &longer);
                parse->seed = NULL;
            }
        if (further <= end) {
            Py_CLEAR(longer);
            restore_state(parse, saved);
            if (further == RAISED || is_committed(parse))
                return take_back(&grown, further == RAISED ? RAISED : FAILED);
            return give(value, grown, end);
        }
        Py_XDECREF(saved);
        Py_SETREF(grown, longer);
        longer = NULL;
        end = further;
    }
    return end;
}

Offset match_seed(Parse *parse, const Node *Py_UNUSED(node), Offset Py_UNUSED(at), PyObject **value) {
    return parse->seed ? give_borrowed(value, parse->seed, parse->seed_end) : FAILED;
}

/* Where a node would end. The state stays as it was, and no failure is final. */
Offset probe(Parse *parse, const Node *node, Offset at, PyObject **value) {
    if (!node->guard[guard_index(&parse->text, at)])
        return FAILED;
    PyObject *saved = save_state(parse, node);
    Offset end = match(parse, node, at, value);
    restore_state(parse, saved);
    set_committed(parse, false);
    return end;
}

Offset match_and(Parse *parse, const Node *node, Offset at, PyObject **value) {
    Offset end = probe(parse, CHILD(node, 0), at, value);
    return end < 0 ? end : at;
}

Offset match_not(Parse *parse, const Node *node, Offset at, PyObject **value) {
    Offset end = probe(parse, CHILD(node, 0), at, NULL);
    return end == FAILED ? give_borrowed(value, Py_None, at) : end == RAISED ? RAISED : FAILED;
}

Offset match_commit(Parse *parse, const Node *node, Offset at, PyObject **value) {
    Offset end = match(parse, CHILD(node, 0), at, value);
    if (end == FAILED)
        set_committed(parse, true);
    return end;
}

/* One node of each cycle. Like Python's fast code, this stops at the recursion limit, before `max_depth`. */
Offset match_level(Parse *parse, const Node *node, Offset at, PyObject **value) {
    if (*parse->levels >= parse->most_levels)
        return too_deep();
    if (is_interrupted(parse))
        return RAISED;
    ++*parse->levels;
    Offset end = match(parse, CHILD(node, 0), at, value);
    --*parse->levels;
    return end;
}
