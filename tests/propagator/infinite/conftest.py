import pytest

import verify
from verify._modes.choice import engine_for


@pytest.fixture
def schroedinger():
    """Makes the engine of -u'' + V u = E u, by default on the whole line."""

    def engine(potential, interval=("-inf", "inf"), **keys):
        equation = f"-u'' + ({potential})*u = E*u"
        return engine_for(verify.Problem(equation=equation, eigenvalue="E", interval=list(interval), **keys))

    return engine


@pytest.fixture
def square_well(schroedinger):
    """Makes the engine of a well of some depth on [-1, 1]."""

    def engine(depth, **keys):
        smooth = ["u(-) = u(+)", "u'(-) = u'(+)"]
        inside = {"at": -1, "conditions": smooth, "equation": f"-u'' - {depth}*u = E*u"}
        return schroedinger(0, joint=[inside, {"at": 1, "conditions": smooth, "equation": "-u'' = E*u"}], **keys)

    return engine
