import gc
import weakref

import numpy as np

from verify._formulas.evaluate import FLOAT, evaluate
from verify._formulas.syntax.read import read_formula


def test_values_are_freed_without_a_garbage_collection():
    tree = read_formula("sin(x)^2 + cos(x)^2", ["x"])
    x = np.linspace(0, 1, 3)
    reference = weakref.ref(x)
    gc.disable()
    try:
        assert np.allclose(evaluate(tree, FLOAT, {"x": x}), 1)
        del x
        assert reference() is None
    finally:
        gc.enable()
