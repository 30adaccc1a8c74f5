# What differs between compilers and Python versions.

cdef extern from "Python.h":
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    static int highest_bit(unsigned __int64 x) { unsigned long i; _BitScanReverse64(&i, x); return i; }
    static int lowest_bit(unsigned __int64 x) { unsigned long i; _BitScanForward64(&i, x); return i; }
    #define prefetch(address) ((void)(address))
    #else
    #define prefetch(address) __builtin_prefetch(address)
    #define highest_bit(x) (63 - __builtin_clzll(x))
    #define lowest_bit(x) __builtin_ctzll(x)
    #endif

    /* `condition ? yes : no`, in a form that compilers do not turn into a branch. */
    #define pick(condition, yes, no) ((no) ^ (((yes) ^ (no)) & (0 - (uint64_t)(condition))))

    /* Before Python 3.12, a string that is not compact may have no data until it is asked. */
    #define length_of(text) \\
        (PyUnicode_IS_COMPACT(text) ? PyUnicode_GET_LENGTH(text) : PyUnicode_GetLength(text))

    /* A tuple of strings and numbers is in no cycle, so the collector need not visit it. */
    static PyObject *new_record(PyTypeObject *type, Py_ssize_t size) {
        PyObject *record = type->tp_alloc(type, size);
        if (record == NULL) return NULL;
        PyObject_GC_UnTrack(record);
    #if PY_VERSION_HEX >= 0x030E0000
        ((PyTupleObject *)record)->ob_hash = -1;
    #endif
        return record;
    }
    """
    int highest_bit(uint64_t bits) noexcept nogil
    int lowest_bit(uint64_t bits) noexcept nogil
    void prefetch(const void* address) noexcept nogil
    uint64_t pick(bint condition, uint64_t yes, uint64_t no) noexcept nogil
    object new_record(PyTypeObject* type, Py_ssize_t size)

    object PyUnicode_New(Py_ssize_t size, uint32_t widest)
    object PyUnicode_FromKindAndData(int width, const void* data, Py_ssize_t size)
    object PyUnicode_FromOrdinal(int code)
    Py_ssize_t length_of(object text) except -1
    int PyUnicode_KIND(object text)
    void* PyUnicode_DATA(object text)
    uint32_t PyUnicode_READ(int width, const void* data, Py_ssize_t at) noexcept nogil
    void PyUnicode_WRITE(int width, void* data, Py_ssize_t at, uint32_t code) noexcept nogil
