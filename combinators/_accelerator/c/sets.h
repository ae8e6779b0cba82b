/* Sets of characters, for the leaves and the regexes that test them. */

#ifndef SKERRY_SETS_H
#define SKERRY_SETS_H

#include "native.h"

typedef struct {
    PyObject_HEAD
    bool first_page[256];
    PyObject *page_of, *pages; /* A function that gives a page of 256 answers, and a list of those so far. */
} CharacterSet;

extern PyTypeObject CharacterSetType;
int holds_wide(CharacterSet *set, Py_UCS4 character);

/* 1 or 0, or -1 if an exception is set. */
static inline int holds(CharacterSet *set, Py_UCS4 character) {
    return character < 256 ? set->first_page[character] : holds_wide(set, character);
}

Offset skip_run(const Text *text, CharacterSet *set, Offset at, Py_ssize_t most);

#endif
