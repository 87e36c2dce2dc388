"""`python -m ipsolve` is the same program as `ipsolve`."""

from ipsolve.cli import main

if __name__ == "__main__":
    main(prog_name="ipsolve")
