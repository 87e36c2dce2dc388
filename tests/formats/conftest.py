import io

import pytest

import ipsolve


@pytest.fixture(scope="session")
def parse():
    """Reads text or bytes as the file model.EXTENSION."""

    def read(content, extension, format=None):
        file = io.BytesIO(content.encode() if isinstance(content, str) else content)
        file.name = f"model.{extension}"
        return ipsolve.read(file, format)

    return read


@pytest.fixture(scope="session")
def written():
    """The bytes of a problem in a format, and the notes."""

    def write(problem, format):
        file = io.BytesIO()
        notes = ipsolve.write(problem, file, format)
        return file.getvalue(), notes

    return write
