"""Feed one reader with mutated files: fuzz_reader.py PACKAGE READER CORPUS [libFuzzer's flags]. See `run`.

Any outcome but a problem or an InputError that names the file is a failure, and so is a warning from NumPy.
"""

import importlib.util
import io
import sys
import warnings
from pathlib import Path

import atheris

package, reader = Path(sys.argv[1]), sys.argv[2]
EXTENSIONS = {"mps": [".mps"], "lp": [".lp"], "sdpa": [".dat-s", ".dat"], "cbf": [".cbf"]}[reader]


class InstrumentedCopy:
    """Finds the copy that was built for fuzzing ahead of any installed ipsolve."""

    @staticmethod
    def find_spec(name, path=None, target=None):
        folder = {"ipsolve": package, "ipsolve.formats": package / "formats"}.get(name)
        return folder and importlib.util.spec_from_file_location(name, folder / "__init__.py")


sys.meta_path.insert(0, InstrumentedCopy)
with atheris.instrument_imports(include=["ipsolve"]):
    from ipsolve.errors import InputError
    from ipsolve.formats import cbf, lp, mps, reading, sdpa  # noqa: F401

assert Path(sys.modules["ipsolve.formats._mps"].__file__).is_relative_to(package)


def read_one(content):
    for extension in EXTENSIONS:
        file = io.BytesIO(content)
        file.name = "fuzzed" + extension
        try:
            reading.read(file)
        except InputError as error:
            assert str(error).startswith(file.name + ":")


warnings.simplefilter("error")
atheris.Setup([sys.argv[0], *sys.argv[3:]], read_one)
atheris.Fuzz()
