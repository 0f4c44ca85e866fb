"""`python -m tests.support.without_posix ARGUMENTS` runs dscert without the names that Windows lacks.

They are hidden from dscert's own code alone, since the libraries that are installed here rely on them.
"""

import builtins
import os
import runpy
import signal
import types

MODULES = {"fcntl", "grp", "posix", "pty", "pwd", "resource", "syslog", "termios", "tty"}
NAMES = {
    os: {
        *("O_NONBLOCK", "O_DIRECTORY", "O_NOFOLLOW", "O_CLOEXEC", "O_SYNC", "chown", "fchown", "fchmod", "fdatasync"),
        *("geteuid", "getegid", "getuid", "getgid", "fork", "killpg", "setsid", "getpgid", "nice", "wait4", "uname"),
        *("sched_getaffinity", "sysconf", "statvfs", "mkfifo", "lockf", "pread", "pwrite", "getloadavg", "sync"),
    },
    signal: {"SIGHUP", "SIGKILL", "SIGPIPE", "SIGQUIT", "SIGALRM", "SIGUSR1", "alarm", "setitimer", "pthread_sigmask"},
}


def open_no_folder(path, *others):
    if os.path.isdir(path):
        raise PermissionError(13, "Permission denied")
    return os.open(path, *others)


def as_on_windows(module):
    copy = types.ModuleType(module.__name__)
    vars(copy).update({name: value for name, value in vars(module).items() if name not in NAMES[module]})
    if module is os:
        copy.open = open_no_folder
    return copy


def import_for_dscert(name, globals=None, *others, real_import=builtins.__import__, **keywords):
    is_ours = (globals or {}).get("__name__", "").startswith("dscert")
    if is_ours and name in MODULES:
        raise ModuleNotFoundError(name)
    module = real_import(name, globals, *others, **keywords)
    return as_on_windows(module) if is_ours and module in NAMES else module


if __name__ == "__main__":
    builtins.__import__ = import_for_dscert
    runpy.run_module("dscert", run_name="__main__")
