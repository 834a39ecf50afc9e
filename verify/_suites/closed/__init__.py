"""The checks that only closed forms allow. They reach them through `engine.closed_forms`."""
