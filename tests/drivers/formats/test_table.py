import numpy as np
import pytest

from drivers.formats import ExportError, IncompleteError, ReadOptions, read
from tests import exports

T, Y = exports.trace(300)
Y = Y * 100
PEAK_TABLE = "Peak,RT,Area\n" + "".join(f"{i},{i * 0.3},{i * 77 % 31}\n" for i in range(1, 15))


@pytest.fixture
def table(tmp_path):
    """Reads a table made of a header, a pattern or function for each row, and a footer."""

    def read_table(header, row, footer="", **options):
        spell = row.format if isinstance(row, str) else row
        rows = [spell(i=i, t=t, s=t * 60, y=y, z=-y) for i, (t, y) in enumerate(zip(T, Y, strict=True))]
        (path := tmp_path / "run.csv").write_text(header + "\n".join(rows) + "\n" + footer)
        return read(path, ReadOptions(**options))

    return read_table


def german(pattern):
    return lambda **values: pattern.format(**values).translate(str.maketrans(".,|", ",.,"))


def check(signal, y=Y):
    np.testing.assert_allclose(signal.t_min, T, atol=1e-4)
    np.testing.assert_allclose(signal.y, y, atol=1e-2, rtol=1e-5)


@pytest.mark.parametrize(
    ("header", "row", "footer", "unit"),
    [
        ("", "{t:.5f},{y:.3f}", "", None),
        ("", "  {t:10.5f}   {y:12.3f}", "", None),
        ("", "{t:.6e}\t{y:.6E}\t", "", None),
        ("", "{t:.5f}, {y:.3f}", "", None),
        ("", "{i},{t:.5f},{y:.3f}", "", None),
        ("0,1\n", "{t},{y}", "", None),
        (",time,signal\n", "{i},{t},{y}", "", None),
        (",220.00000\n", "{t},{y}", "", None),
        ("Time (s),Signal (mAU)\n", "{s:.1f},{y:.3f}", "", "mAU"),
        ("time_s,uv_mV\n", "{s:.0f},{y:.3f}", "", "mV"),
        ("TimeSeconds,UV\n", "{s:.0f},{y:.3f}", "", None),
        ("time-s,Signal UV\n", "{s:.0f},{y:.3f}", "", None),
        ("RT(seconds),RT(minutes) - rounded,TIC\n", "{s:.0f},{t:.5f},{y:.3f}", "", None),
        ("Time,FID (pA),Oven (C)\n", "{t:.5f},{y:.3f},{i}", "", "pA"),
        ("Channel\tUV\nOperator\tSmith\nTime (s)\tSignal (mV)\n", "{s:.0f}\t{y:.3f}", "", "mV"),
        ("Rate : 1 per sec.\nAmount : 0,5\n\n[Min.]\t[mAU]\n", german("{t}\t{y}"), "", "mAU"),
        (PEAK_TABLE + "Time,Signal\n", "{t},{y}", "", None),
        ("Time,Signal\n", "{t},{y}", PEAK_TABLE, None),
        ("Seconds\tmAU\n", "{s:.0f}\t{y:.3f}", "", "mAU"),
        ("Aika (s);Johtokyky (mS)\n", "{s:.0f};{y:.3f}", "", "mS"),
        ("t/s|y\n", "{s:.0f}|{y:.3f}", "", None),
        ("Time,UV\nsec,mAU\n", "{s:.0f},{y:.3f}", "", "mAU"),
        ("Time,UV (mAU)\n[s],-\n", "{s:.0f},{y:.3f}", "", "mAU"),
        ("# Time (s) Signal (pA)\n", "{s:.1f} {y:.3f}", "", "pA"),
        ("时间(分钟),信号(mV)\n", "{t:.5f},{y:.3f}", "", "mV"),
        ('#"DAD1 A"\n#Point,X(Minutes),Y(Response Units)\n', "{i},{t:.5f},{y:.3f}", "", "Response Units"),
        ("Signal [mV],Time [min]\n", "{y:.3f},{t:.5f}", "", "mV"),
        ("Time (min),Time (s),Signal\n", "{t:.5f},{s:.1f},{y:.3f}", "", None),
        ("Time (min),Step (s),Value (pA)\n", "{t:.5f},1.0,{y:.3f}", "", "pA"),
        ("Time,Wavelength,Signal,Pressure (bar)\n", "{t:.5f},254,{y:.3f},{i}", "", None),
        ("Name,Time,Signal,Note\n", '"Std, 1.5",{t:.5f},{y:.3f},ok', "", None),
        ('"Time","Signal"\n', '"{t:.5f}","{y:,.3f}"', "", None),
        ("Time\tSignal\n", "{t:.5f}\t{y:,.3f}", "", None),
        ("Zeit [min];Signal [mV]\n", german("{t:.5f};{y:,.3f}"), "", "mV"),
        ("", german('"{t:.5f}"|"{y:.3f}"'), "", None),
        ("", german("{t:.5f} {y:.3f}"), "", None),
        ("", lambda t, y, **_: f"{t:.5f};{y:,.3f}".replace(",", " ").replace(".", ","), "", None),
        ("", lambda t, y, **_: f"{t:.5f};{y:,.3f}".replace(",", "'"), "", None),
        ("Assay of 14 March\n\n300,2\nOperator,Smith\n,\n", "{t:.5f},{y:.3f}\n,", "\nMean,512.3\nEnd\n", None),
        ("".join(f"Setting {i},on\n" for i in range(900)), "{t:.5f},{y:.3f}", "", None),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_layouts(table, header, row, footer, unit):
    ((signal,),) = [injection.signals for injection in table(header, row, footer).injections]
    check(signal)
    assert signal.unit == unit


@pytest.mark.parametrize(
    ("header", "row", "names"),
    [
        ("Time,UV 254,RID\n", "{t},{y},{z}", ["UV 254", "RID"]),
        ("Time,220,254\n", "{t},{y},{z}", ["220", "254"]),
        ("min,UV,sec,RID\n", "{t},{y},{s},{z}", ["UV", "RID"]),
        ("", "{t},{y},{z}", ["Signal 1", "Signal 2"]),
        ("", "{t},{y},{t},{z}", ["Signal 1", "Signal 2"]),
    ],
)
def test_several_signals(table, header, row, names):
    first, second = table(header, row).injections[0].signals
    assert [first.name, second.name] == names
    check(first)
    check(second, -Y)


def test_a_signal_may_end_before_the_others(table):
    export = table("Time,A,B\n", lambda i, t, y, **_: f"{t},{y},{y if i < 100 else ''}")
    assert [len(signal.y) for signal in export.injections[0].signals] == [300, 100]


def test_the_lines_above_may_name_the_injection(table):
    (injection,) = table("Sample Name: Std 1\nVial,4\nDate Acquired,14.03.2024 12:00\n", "{t},{y}").injections
    assert (injection.sample, injection.vial, injection.acquired) == ("Std 1", "4", exports.NOON)


def test_stacked_traces_are_grouped_by_injection(tmp_path):
    rows = "".join(f"{t:.4f},{y:.2f}\n" for t, y in zip(T, Y, strict=True))
    runs = [f'"Path","File","Sample"\n"C:","{name}.D","{name}"\n"FID"\n{rows}"TCD"\n{rows}' for name in "ab"]
    (path := tmp_path / "all.csv").write_text("".join(runs))
    found = [(injection.sample, [s.name for s in injection.signals]) for injection in read(path).injections]
    assert found == [("a", ["FID", "TCD"]), ("b", ["FID", "TCD"])]


def test_a_title_repeated_on_each_page_does_not_split_the_trace(table):
    export = table("", lambda i, t, y, **_: "Time,Signal\n" * (i % 59 == 0) + f"{t},{y}")
    (signal,) = export.injections[0].signals
    check(signal)


@pytest.mark.parametrize("decimals", [2, 3])
def test_rounded_times_become_even_again(tmp_path, decimals):
    t, y = exports.trace(3000)
    (path := tmp_path / "run.csv").write_text("".join(f"{a:.{decimals}f},{b}\n" for a, b in zip(t, y, strict=True)))
    np.testing.assert_allclose(np.diff(read(path).injections[0].signals[0].t_min), t[1], rtol=1e-3)


def test_times_that_are_truly_uneven_stay_so(tmp_path):
    t = np.random.default_rng(0).uniform(0.001, 0.02, len(Y)).cumsum()
    (signal,) = read(exports.table(tmp_path / "run.csv", t, Y)).injections[0].signals
    np.testing.assert_allclose(signal.t_min, t, atol=1e-6)


def test_the_time_unit_comes_from_the_title_before_the_setting(table):
    check(table("", "{s},{y}", time_unit="s").injections[0].signals[0])
    check(table("Time (min),Signal\n", "{t},{y}", time_unit="s").injections[0].signals[0])


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("Time (ticks),Signal\n", "{s},{y}", {"time_unit": "s"}),
        ("time,signal\n", "{s},{y}", {"time_unit": "s"}),
        ("", "{s},{y}", {"time_unit": "s"}),
        ("Point,Signal\n", "{i},{y}", {"time_unit": "s"}),
        ("Time (s);Signal\n", "{s:.0f};{y:,.0f}", {"decimal": "."}),
        ("", german("{t:.5f}|{y:.3f}"), {"decimal": ","}),
    ],
)
def test_what_is_ambiguous_names_the_setting_that_settles_it(table, header, row, options):
    with pytest.raises(ExportError, match=rf"set {next(iter(options))} = .* under \[files\]"):
        table(header, row)
    (signal,) = table(header, row, **options).injections[0].signals
    np.testing.assert_allclose(signal.t_min, T, atol=1e-4)
    np.testing.assert_allclose(signal.y, Y, atol=0.5)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (lambda i, t, y, **_: f"{t},{'#REF!' if i == 90 else y}", "'#REF!' is not a number"),
        (lambda i, t, y, **_: "overflow" if i == 90 else f"{t},{y}", "'overflow' stands where"),
        (lambda i, t, y, **_: f"{t},{'' if 80 < i < 100 else y}", "values are missing after time 1.33"),
        (lambda i, t, y, **_: f"{0 if i == 90 else t},{y}", "stop rising at 1.48"),
        (lambda i, t, y, **_: f"{t},{'1e999' if i == 90 else y}", "infinite"),
        ("{t} min,{y} mAU", "not plain numbers"),
    ],
)
def test_damage_is_named_and_never_bridged(table, row, message):
    with pytest.raises(ExportError, match=message) as caught:
        table("Time (min),Signal\n", row)
    assert caught.type is ExportError


@pytest.mark.parametrize("end", [18, 26, 100, -3, -9, -12, -15])
def test_a_cut_that_shows_is_incomplete(tmp_path, end):
    path = exports.table(tmp_path / "run.csv", T, Y)
    path.write_bytes(path.read_bytes()[:end])
    with pytest.raises(IncompleteError):
        read(path)


def test_only_an_end_mark_proves_a_table(table):
    assert table("", "{t} {y}", "EOT\n").proven
    assert not table("", "{t} {y}").proven
