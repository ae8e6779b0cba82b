/* Sets of characters. Python asks `re` itself what each page of 256 holds, when the input first needs it. */

#include "sets.h"

/* A new reference to the page: bytes, each of which is 0 or 1. */
static PyObject *fetch_page(PyObject *page_of, Py_UCS4 number) {
    PyObject *page = PyObject_CallFunction(page_of, "I", (unsigned)number);
    if (page && !(PyBytes_Check(page) && PyBytes_GET_SIZE(page) == 256)) {
        PyErr_SetString(PyExc_TypeError, "a page of a set is 256 bytes");
        Py_CLEAR(page);
    }
    return page;
}

int holds_wide(CharacterSet *set, Py_UCS4 character) {
    if (PyList_GET_SIZE(set->pages) <= character / 256 || PyList_GET_ITEM(set->pages, character / 256) == Py_None) {
        PyObject *page = fetch_page(set->page_of, character / 256);
        if (page == NULL)
            return -1;
        while (PyList_GET_SIZE(set->pages) <= character / 256)
            if (PyList_Append(set->pages, Py_None) < 0) {
                Py_DECREF(page);
                return -1;
            }
        PyList_SetItem(set->pages, character / 256, page);
    }
    return PyBytes_AS_STRING(PyList_GET_ITEM(set->pages, character / 256))[character % 256] != 0;
}

/* The end of at most so many members of the set, or RAISED. */
Offset skip_run(const Text *text, CharacterSet *set, Offset at, Py_ssize_t most) {
    Offset limit = most < text->length - at ? at + most : text->length;
    if (text->width == 1) {
        const Py_UCS1 *data = text->data;
        while (at < limit && set->first_page[data[at]])
            at++;
        return at;
    }
    int held = 0;
    while (at < limit && (held = holds(set, char_at(text, at))) > 0)
        at++;
    return held < 0 ? RAISED : at;
}

static PyObject *set_new(PyTypeObject *type, PyObject *arguments, PyObject *Py_UNUSED(keywords)) {
    PyObject *page_of, *page;
    if (!PyArg_ParseTuple(arguments, "O", &page_of) || !(page = fetch_page(page_of, 0)))
        return NULL;
    CharacterSet *set = (CharacterSet *)type->tp_alloc(type, 0);
    if (set) {
        for (int code = 0; code < 256; code++)
            set->first_page[code] = PyBytes_AS_STRING(page)[code] != 0;
        set->page_of = Py_NewRef(page_of);
        if (!(set->pages = PyList_New(0)))
            Py_CLEAR(set);
    }
    Py_DECREF(page);
    return (PyObject *)set;
}

static void set_dealloc(CharacterSet *set) {
    Py_XDECREF(set->page_of);
    Py_XDECREF(set->pages);
    Py_TYPE(set)->tp_free(set);
}

PyTypeObject CharacterSetType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "combinators._accelerator._native.CharacterSet",
    .tp_basicsize = sizeof(CharacterSet),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = set_new,
    .tp_dealloc = (destructor)set_dealloc,
};
