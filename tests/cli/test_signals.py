"""A signal sets the exit status, whatever becomes of its exception."""

import signal
import time

import pytest

from verify import InputError


def while_a_class_is_made(number):
    class Member:
        def __set_name__(self, owner, name):
            signal.raise_signal(number)  # Python 3.11 wraps this in a RuntimeError

    type("Owner", (), {"member": Member()})


def in_a_finalizer(number):
    class Garbage:
        def __del__(self):
            signal.raise_signal(number)

    Garbage()
    for _ in range(1000):
        time.sleep(0.01)
    print("the work went on")


def wrapped_in(error):
    def send(number):
        try:
            signal.raise_signal(number)
        except BaseException:
            raise error from None

    return send


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize(
    "send",
    [signal.raise_signal, while_a_class_is_made, in_a_finalizer, wrapped_in(ImportError), wrapped_in(InputError)],
)
def test_a_signal_while_parsing(command, monkeypatch, send, number):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    monkeypatch.setattr("lark.Lark.parse", lambda *_: send(number))
    result = command("solve", "--equation", "u = 12345*x", status=128 + number)
    assert result.stdout + result.stderr == ""


def test_a_fault_without_a_signal_is_still_one(command, monkeypatch):
    monkeypatch.setattr("lark.Lark.parse", lambda *_: {}["planted"])
    assert "KeyError" in command("solve", "--equation", "u = 12345*x", status=70).stderr
