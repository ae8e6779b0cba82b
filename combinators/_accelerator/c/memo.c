/* Memoisation, as `memoised` in wrappers.py does it. Python takes over where two states must be compared. */

#include "native.h"

/* For each node of one program, the first offset from which it has not been entered. The array lives in the run's
 * `unvisited`, under the node's first operand, so it is dropped whenever the memo is. */
static Offset *unvisited_of(Parse *parse, const Node *node) {
    PyObject *key = OPERAND(node, 0);
    Py_ssize_t size = node->high * (Py_ssize_t)sizeof(Offset);
    if (parse->unvisited_key != key) {
        PyObject *table = PyObject_GetAttr(parse->run, library.unvisited_name);
        PyObject *array = table && PyDict_Check(table) ? Py_XNewRef(PyDict_GetItemWithError(table, key)) : NULL;
        if (table && !array && !PyErr_Occurred() && (array = PyByteArray_FromStringAndSize(NULL, size))) {
            memset(PyByteArray_AS_STRING(array), 0, (size_t)size);
            if (PyObject_SetItem(table, key, array) < 0)
                Py_CLEAR(array);
        }
        Py_XDECREF(table);
        if (array == NULL)
            return NULL;
        Py_XSETREF(parse->unvisited, array);
        parse->unvisited_key = key;
    }
    if (PyByteArray_Check(parse->unvisited) && PyByteArray_GET_SIZE(parse->unvisited) == size)
        return (Offset *)(void *)PyByteArray_AS_STRING(parse->unvisited);
    PyErr_SetString(PyExc_ValueError, "the memo's offsets are malformed");
    return NULL;
}

/* Runs the first child while the parse only goes forward, and else the second, which is that child memoised. The
 * node is number `low` of `high`. */
Offset match_on_demand(Parse *parse, const Node *node, Offset at, PyObject **value) {
    Offset *unvisited = unvisited_of(parse, node);
    if (unvisited == NULL)
        return RAISED;
    bool is_back = at < unvisited[node->low];
    if (!is_back)
        unvisited[node->low] = at + 1;
    return match(parse, CHILD(node, is_back), at, value);
}

/* An entry is (result, state before, state after, committed). */
static int keep(PyObject *table, PyObject *entries, PyObject *key, PyObject *entry, Offset reached) {
    if (PyDict_SetItem(entries, key, entry) < 0)
        return -1;
    PyObject *limit = PyObject_GetAttr(table, library.limit_name), *done = NULL;
    if (limit && PyDict_GET_SIZE(entries) <= PyLong_AsSsize_t(limit))
        done = Py_NewRef(Py_None);
    else if (limit && !PyErr_Occurred())
        done = PyObject_CallMethod(table, "make_room", "n", reached);
    Py_XDECREF(limit);
    Py_XDECREF(done);
    return done ? 0 : -1;
}

static Offset run_and_keep(Parse *parse, const Node *node, Offset at, PyObject **value, PyObject *table,
                           PyObject *entries, PyObject *key) {
    PyObject *before = Py_XNewRef(FIELD(parse->run, state)), *found = NULL, *entry = NULL;
    Offset end = match_or_undo(parse, CHILD(node, 0), at, &found);
    if (end != RAISED) {
        PyObject *result = end < 0 ? Py_NewRef(Py_None) : Py_BuildValue("On", found, end);
        PyObject *committed = is_committed(parse) ? Py_True : Py_False;
        entry = Py_BuildValue("NOOO", result, before, FIELD(parse->run, state), committed);
    }
    if (entry == NULL || keep(table, entries, key, entry, Py_MAX(end, at)) < 0)
        end = RAISED;
    Py_XDECREF(entry);
    Py_XDECREF(before);
    return end < 0 ? take_back(&found, end) : give(value, found, end);
}

static Offset recall(Parse *parse, const Node *node, Offset at, PyObject **value, PyObject *entry) {
    bool is_entry = PyTuple_Check(entry) && PyTuple_GET_SIZE(entry) == 4;
    if (!is_entry || PyTuple_GET_ITEM(entry, 1) != FIELD(parse->run, state))
        return call_function(parse, OPERAND(node, 1), at, value);
    set_committed(parse, PyTuple_GET_ITEM(entry, 3) == Py_True);
    restore_state(parse, Py_NewRef(PyTuple_GET_ITEM(entry, 2)));
    return read_result(parse, PyTuple_GET_ITEM(entry, 0), at, value);
}

/* Operands: the node's key at offset 0, and Python's function for the same memoised node. */
Offset match_memo(Parse *parse, const Node *node, Offset at, PyObject **value) {
    PyObject *table = PyObject_GetAttr(parse->run, library.memo_name);
    PyObject *entries = table ? PyObject_GetAttr(table, library.entries_name) : NULL;
    PyObject *key = entries ? PyLong_FromSsize_t(at) : NULL;
    if (key)
        Py_SETREF(key, PyNumber_Add(OPERAND(node, 0), key));
    PyObject *entry = key ? Py_XNewRef(PyDict_GetItemWithError(entries, key)) : NULL;
    Offset end = entry              ? recall(parse, node, at, value, entry)
                 : PyErr_Occurred() ? RAISED
                                    : run_and_keep(parse, node, at, value, table, entries, key);
    Py_XDECREF(entry);
    Py_XDECREF(key);
    Py_XDECREF(entries);
    Py_XDECREF(table);
    return end;
}
