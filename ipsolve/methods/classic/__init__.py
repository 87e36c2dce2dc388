"""The methods of the classic texts. docs/methods.md is the guide; `catalogue` lists them."""


def __getattr__(name: str) -> object:
    # The loops also serve ipsolve.minimize, which needs none of the conic machinery.
    if name != "METHODS":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from ipsolve.methods.classic.catalogue import METHODS

    return METHODS
