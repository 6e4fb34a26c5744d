# Debian 12 binds these three to versions that glibc 2.34 and GCC 11 lack, as on the clusters that run RHEL 9.
# With the linker's --wrap they go to the versions before, which every later system still has.
        .macro older name, version
        .symver older_\name, \name@\version
        .globl __wrap_\name
        .hidden __wrap_\name
        .type __wrap_\name, @function
__wrap_\name:
        jmp older_\name@PLT
        .endm

        .text
        older hypot, GLIBC_2.2.5
        older hypotf, GLIBC_2.2.5
        older _ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE, GLIBCXX_3.4.11

        .section .note.GNU-stack, "", @progbits
