import verify


def test_every_public_name_exists():
    assert all(getattr(verify, name) for name in verify.__all__)
