def test_the_figure_shows_the_overflow_at_mode_65():
    from verify._paper.figures import float64_digits

    axis = float64_digits().axes[0]
    generated, printed = (line.get_ydata() for line in axis.lines)
    assert min(generated) > 12
    assert printed[62] > 12 > 1 > max(printed[63:])
    assert axis.texts[0].get_text() == "overflow from $m=65$"
