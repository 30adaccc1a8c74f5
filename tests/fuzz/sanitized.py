"""Builds the Cython modules with AddressSanitizer in a copy, and runs the fuzzer on them.

python -m tests.fuzz.sanitized SECONDS [SEED]        Needs GCC.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FLAGS = "-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -g -O1"


def main(arguments):
    runtime = subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip()
    with tempfile.TemporaryDirectory() as copy:
        for folder in ("analyzer", "dicts", "tests"):
            built = shutil.ignore_patterns("*.so", "*.c", "__pycache__")
            shutil.copytree(ROOT / folder, Path(copy, folder), ignore=built)
        sources = [str(path.relative_to(copy)) for path in Path(copy).glob("analyzer/**/*.pyx")]
        subprocess.run(
            [sys.executable, "-m", "Cython.Build.Cythonize", "--inplace", "--quiet", *sources],
            cwd=copy,
            env=os.environ | {"CC": "gcc", "CFLAGS": f"{FLAGS} -w", "LDFLAGS": FLAGS},
            check=True,
        )
        watched = {
            "LD_PRELOAD": runtime,
            "ASAN_OPTIONS": "detect_leaks=0",  # Python itself frees little at its exit
            "PYTHONMALLOC": "malloc",  # so that reads past the end of a str are seen
            "QIECI_CACHE_DIR": str(Path(copy, "cache")),
        }
        command = [sys.executable, "-m", "tests.fuzz.fuzzer", *arguments]
        return subprocess.run(command, cwd=copy, env=os.environ | watched).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
