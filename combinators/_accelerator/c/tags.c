/* Tags. The operands are their slot and its default. To close one, there is a third: None, or a function that
 * tells whether two names that are not equal are still the same. */

#include "native.h"

/* A tag is its name and the offset at which it was opened. */
Offset match_open_tag(Parse *parse, const Node *node, Offset at, PyObject **value) {
    PyObject *name = NULL;
    Offset end = match(parse, CHILD(node, 0), at, &name);
    if (end < 0)
        return end;
    PyObject *offset = is_immutable(name) ? whole_offset(parse, at) : NULL;
    PyObject *tag = offset ? PyTuple_Pack(2, name, offset) : NULL;
    bool is_done = tag && push_item(parse, node, tag) == 0;
    Py_XDECREF(offset);
    Py_XDECREF(tag);
    return is_done ? give(value, name, end) : take_back(&name, RAISED);
}

static int is_same_name(const Node *node, PyObject *opened, PyObject *name) {
    PyObject *same = PyObject_RichCompare(opened, name, Py_EQ);
    if (same == Py_False && OPERAND(node, 2) != Py_None)
        Py_SETREF(same, PyObject_CallFunctionObjArgs(OPERAND(node, 2), opened, name, NULL));
    int is_same = same ? PyObject_IsTrue(same) : -1;
    Py_XDECREF(same);
    return is_same;
}

/* Ends the match of an end tag's name, given the name of the open tag. `name` is NULL if it is the text up to `end`
 * and is not wanted. No str is then made for it, unless it differs. */
static Offset compare_names(Parse *parse, const Node *node, Offset at, Offset end, PyObject *opened, PyObject *name,
                            PyObject **value) {
    const Text *text = &parse->text;
    if (!name && !text->is_bytes && PyUnicode_CheckExact(opened) && PyUnicode_GetLength(opened) == end - at &&
        has_at(text, opened, at))
        return end;
    int is_same = name || (name = slice_of(text, at, end)) ? is_same_name(node, opened, name) : -1;
    return is_same > 0 ? give(value, name, end) : take_back(&name, is_same < 0 ? RAISED : FAILED);
}

/* `low` is set if the child's value is its text. */
Offset match_close_tag(Parse *parse, const Node *node, Offset at, PyObject **value) {
    PyObject *name = NULL;
    Offset end = match(parse, CHILD(node, 0), at, node->low && !value ? NULL : &name);
    if (end < 0)
        return end;
    PyObject *stack = Py_XNewRef(read_stack(parse, node)), *tag = stack ? top_of(stack) : NULL;
    PyObject *opened = tag ? PySequence_GetItem(tag, 0) : NULL;
    end = opened ? compare_names(parse, node, at, end, opened, name, value)
                 : take_back(&name, PyErr_Occurred() ? RAISED : FAILED);
    if (end >= 0 && write_slot(parse, OPERAND(node, 0), FIELD(stack, below)) < 0)
        end = take_back(value, RAISED);
    Py_XDECREF(opened);
    Py_XDECREF(stack);
    return end;
}

/* Gives its child a place for the name of one tag, which the next two kinds use instead of the slot. */
Offset match_holding(Parse *parse, const Node *node, Offset at, PyObject **value) {
    PyObject *outer = parse->held_tag;
    parse->held_tag = NULL;
    Offset end = match(parse, CHILD(node, 0), at, value);
    Py_XSETREF(parse->held_tag, outer);
    return end;
}

Offset match_hold_tag(Parse *parse, const Node *node, Offset at, PyObject **value) {
    PyObject *name = NULL;
    if ((at = match(parse, CHILD(node, 0), at, &name)) < 0)
        return at;
    Py_XSETREF(parse->held_tag, name);
    return is_immutable(name) ? give_borrowed(value, name, at) : RAISED;
}

Offset match_close_held_tag(Parse *parse, const Node *node, Offset at, PyObject **value) {
    PyObject *name = NULL;
    Offset end = parse->held_tag ? match(parse, CHILD(node, 0), at, node->low && !value ? NULL : &name) : FAILED;
    return end < 0 ? end : compare_names(parse, node, at, end, parse->held_tag, name, value);
}
