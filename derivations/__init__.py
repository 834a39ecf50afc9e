"""From a problem to its closed forms and to generated code. The public interface is the package `verify`."""

__version__ = "0.1.0"
