from matplotlib.image import imread

from crossreg.figures import style
from crossreg.figures.output import render
from crossreg.table import Table, columns


def test_a_long_footnote_is_whole_and_leaves_the_figure_as_it_is(tmp_path):
    def draw(table):
        figure, (axes,) = style.panels(style.COLUMN, 2)
        axes.plot(table["y"], label="a curve")
        style.legend_below(figure, 1)
        return figure

    def picture(**settings):
        table = Table(columns(y=[1, 2]), {"settings": settings}).to_pandas()
        render(draw, {"table": table}, [tmp_path / "f.png"], 100, "0")
        return imread(tmp_path / "f.png")[..., 0] < 0.9

    plain = picture()
    other = {"model": {"file": r"$\no such command$.yaml"}, "edited_rates": False}
    noted = picture(**other, changed_parameters={"s": 2}, adaptations=["a point moved " * 30])
    assert len(noted) > len(plain) + 60
    assert not noted[-2:].any()
    assert not noted[:, -2:].any()
    rows_with_ink = [image[: len(plain)].any(axis=1) for image in (plain, noted)]
    assert (rows_with_ink[0] != rows_with_ink[1]).sum() <= 8
