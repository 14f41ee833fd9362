"""Keeping pyarrow from importing pandas, which would add a tenth to the time of a study."""

import sys

import numpy as np

from sim.study.table import to_arrow


class _NoPandas:
    def find_spec(self, name: str, path: object, target: object = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def spare_pandas() -> None:
    """For a command that makes no DataFrame.

    pyarrow imports pandas at its first conversion, only to recognise its types. If it finds none then, it
    does not look again until it must make a DataFrame.
    """
    sys.meta_path.insert(0, finder := _NoPandas())
    try:
        to_arrow({"text": np.array([""], dtype=object)})["text"].to_numpy()
    finally:
        sys.meta_path.remove(finder)
