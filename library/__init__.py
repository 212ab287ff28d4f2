"""Statistical hydrology: station records in, design values and their uncertainty out.

>>> import oued
>>> rain = oued.read("daily.csv", variable="rain", unit="mm")
>>> fitted = oued.fit(rain)
>>> figure = fitted.plot("rain.png")

Each name is loaded when it is first used. The other methods are in the packages of `oued.analytics`.
"""

# Importing `typing` would take longer than all the rest. Type checkers know this name wherever it is set.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from oued._design_values import fit, idf
    from oued._generators import compare_generators, fit_generator
    from oued._project import Project
    from oued._reading import read
    from oued.analytics.result import Result
    from oued.warehouse.errors import OuedError

    __version__: str

__all__ = [
    "OuedError",
    "Project",
    "Result",
    "__version__",
    "compare_generators",
    "fit",
    "fit_generator",
    "idf",
    "read",
]

_MODULES = {
    "OuedError": "warehouse.errors",
    "Project": "_project",
    "Result": "analytics.result",
    "compare_generators": "_generators",
    "fit": "_design_values",
    "fit_generator": "_generators",
    "idf": "_design_values",
    "read": "_reading",
}

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name):
        from importlib import import_module

        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}", name=name)
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)

    def __dir__():
        return __all__
