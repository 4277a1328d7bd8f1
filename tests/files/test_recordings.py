"""Every shape holds the same three points: 1, 2.5 and 2 kN at 0, 0.5 and 1 s."""

import datetime
import zipfile

import h5py
import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from cranedyn import InputError, InputWarning
from cranedyn.description.commands import parse_command
from cranedyn.files import matlab, units, workbooks

TIMES, KILONEWTONS = [0, 0.5, 1], [1, 2.5, 2]
RIGHT = pytest.approx([*TIMES, 1000, 2500, 2000])


def read(path, dimension=units.FORCE, **keys):
    command = parse_command({"file": str(path)} | keys, dimension)
    return [*command.times, *command.values]


@pytest.fixture
def csv(tmp_path):
    def written(text, dimension=units.FORCE, **keys):
        (tmp_path / "t.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return read(tmp_path / "t.csv", dimension, **keys)

    return written


def stamped(*stamps):
    return "Stamp;F [kN]|" + "|".join(f"{stamp};{force}" for stamp, force in zip(stamps, KILONEWTONS, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "No.,Elapsed [ms],F [kN]|1,0,1|2,500,2.5|3,1000,2",
        ",time_s,F_kN|0,0,1|1,0.5,2.5|2,1,2",
        "Time/ms;F/kN|0;1|500;2,5|1000;2",
        "F (kN),Sample,X(ms) [06.06.2022 10:00:00 000 UTC]|1,0,0|2.5,1,500|2,2,1000",
        "Date;Time;F [kN]|06.06.2022;23:59:59,500;1|07.06.2022;00:00:00,000;2,5|07.06.2022;00:00:00,500;2",
        "Date,Time,F [kN]|6/7/2022,12:59:59.5 PM,1|6/7/2022,1:00:00 PM,2.5|6/7/2022,1:00:00.5 PM,2",
        stamped("2022-03-27T01:59:59.5+01:00", "2022-03-27T03:00:00+02:00", "2022-03-27T01:00:00.5Z"),
        stamped("2022-12-31 23:59:59.5", "2023-01-01 00:00:00", "2023-01-01 00:00:00.500000"),
        stamped("06/07/2022 10:00:00:000", "06/07/2022 10:00:00:500", "06/07/2022 10:00:01:000"),
        stamped("59:58.0", "59:58.5", "59:59.0"),
        "timestamp [ms],F [kN]|1654509600000,1|1654509600500,2.5|1654509601000,2",
        "Clock,Time [s],F [kN]|10:00:00,0,1|10:00:00,0.5,2.5|10:00:01,1,2",
        "Time [s],Time [ms],F [kN]|0,0,1|0.5,500,2.5|1,1000,2",
        "Cycle [ms],Time [s],F [kN]|4,0,1|4,0.5,2.5|4,1,2",
        "Device,X7|Rate,2,Hz|Gain,1,1|2022,6|time [s],F [kN]|0,1|0.5,2.5|1,2|Max,2.5|Rows,3|End of file",
        "time [s],F [kN]|[Data]|0,1|0.5,2.5|1,2|3 rows were exported",
        "time [s],F [kN]|0,1|0.5,2.5|1,2|1.5,NaN|2,|NaN,NaN",
        "time [s],F [kN]|-0.5,|0,1|0.5,2.5|1,2",
        '"TOA5","rig"|"TIMESTAMP","RECORD","F"|"TS","RN","kN"|"","","Smp"|'
        '"2022-06-06 10:00:00",7,1|"2022-06-06 10:00:00.5",8,2.5|"2022-06-06 10:00:01",9,2',
        "Name\tHoist||Name\tF|SampleTime[ms]\t500|Unit\tkN|Offset\t0||0\t1|500\t2,5|1000\t2||EOF",
        "Time [s]   F [kN]|  0   1|  0.5   2.5|  1   2",
        "Calibration|1,2|3,4|5,6||time [s],F [kN]|0,1|0.5,2.5|1,2|3 samples,exported today",
        "Time,F|s,kN|min,0.9|max,2.5|0,1|0.5,2.5|1,2",
        "Sample,Elapsed,F [kN]|-,ms,-|0,0,1|1,500,2.5|2,1000,2",
        "Samples\t3|Y_Unit_Label\tkN|X0\t0|***End_of_Header***|X_Value\tF\tComment|0\t1|0.5\t2.5|1\t2",
        "% rig 2|% time[s] F[kN]|0 1|0.5   2.5|1 2",
    ],
)
def test_a_file_with_one_channel_needs_nothing(csv, text):
    assert csv(text) == RIGHT


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("T [Nm],Timestamp [s],F [kN]|1,0,1|2,0.5,2.5|3,1,2", {}),
        ("T [°C],t [s],F [kN]|20,0,1|21,0.5,2.5|22,1,2", {}),
        ("Time [s],n [rpm],Time [s],F [kN]|0.1,5,0,1|0.2,5,0.5,2.5|0.3,5,1,2|0.4,5,,", {}),
        ("Time1 [s],a,b,Time2 [ms],c,F [kN]|0.1,5,5,0,5,1|0.2,5,5,500,5,2.5|0.3,5,5,1000,5,2", {}),
        ("Time (F) (s),Time (s),n [rpm],F [kN]|0,0.1,5,1|0.5,0.2,5,2.5|1,0.3,5,2", {}),
        ("Time (s),Time (n) (s),n [rpm],F [kN]|0,0.1,5,1|0.5,0.2,5,2.5|1,0.3,5,2", {}),
        ("PLC time [s],PC time [s],F [kN]|0.1,0,1|0.6,0.5,2.5|1.1,1,2", {"time": "PC time"}),
        ("0,1|0.5,2.5|1,2", {"column": 2, "unit": "kN", "time_unit": "s"}),
        ("Rig 2|7;0;1|8;500;2,5|9;1000;2", {"column": 3, "time": 2, "unit": "kN", "time_unit": "ms"}),
        ("F [kN]|1|2.5|2", {"interval": "0.5 s"}),
        ("time [s],F [kN]|60,1|60.5,2.5|61,2", {"start": "1 min"}),
        (stamped("10:00:00", "10:00:00.5", "10:00:01"), {"start": "10:00:00"}),
        ("time [s],F [mV]|0,200|0.5,500|1,400", {"scale": "5 kN/V"}),
        ("Time,F|(s),(V)|0,0.2|0.5,0.5|1,0.4", {"scale": 5, "unit": "kN"}),
        ("time [s],F [mA]|0,5|0.5,6.5|1,6", {"scale": "1 kN", "zero": 4}),
        ("time [s],F [kN]|0,2|0.5,0.5|1,1", {"sign": -1, "offset": "3 kN"}),
        ("time [s],F [kN]|0,8|0.5,11|1,10", {"zero": "start", "gain": 0.5, "offset": "1 kN"}),
        ("time [s],F [kN]|0,1|0.25,|0.5,2.5|0.75,|1,2", {"skip_gaps": True}),
    ],
)
def test_keys_say_what_the_file_does_not(csv, text, keys):
    assert csv(text, **{"column": "F"} | keys) == RIGHT


def test_a_footer_may_hold_numbers(csv):
    assert csv("t [s],F [N]|" + "".join(f"{at},7|" for at in range(20)) + "Statistics|Min,Max|30,40")[19:21] == [19, 7]


def test_a_force_in_tonnes_is_their_weight(csv):
    assert csv("t [s],Load [t]|0,1|1,2")[2:] == pytest.approx([9806.65, 19613.3])


def test_a_clock_counts_from_the_start_that_is_given(csv):
    assert csv(stamped("23:59:59.5", "00:00:00", "00:00:00.5"), start="00:00:00")[:3] == [-0.5, 0, 0.5]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("PLC time [s],PC time [s],F [kN]|0.1,0,1|0.6,0.5,2.5", 'may be column "PLC time" or "PC time".*time = '),
        ("Time [s],F [kN],Logger time [s]|0,1,0.1|0.5,2.5,0.6", "may be column"),
        ("Time [s],n [rpm],Runtime [h],F [kN]|0,1,7.1,1|0.5,1,7.2,2.5", "may be column"),
        ("Sample,F [kN]|0,1|1,2.5|2,2", "no column of times.*interval"),
        ("time,F [kN]|0,1|0.5,2.5", 'no unit.*time_unit = "s"'),
        ("time [s],F|0,1|0.5,2.5", 'line 2.*no unit.*unit = "N"'),
        ("time [s],F [V]|0,1|0.5,2.5", "scale = .*/V"),
        ("time [s],F [kN]|0,1|0.5,|1,2", "line 3.*skip_gaps"),
        ("time [s],F [kN]|0,1|0.5,2|0.4,2", "line 4.*out of order"),
        ("time [s],F [kN]|0,1|1,1|2,1|time [s],F [kN]|3,1|4,1|5,1|6,1", "line 5"),
        ("time [s],F [kN]|0,1|paused|3,1|4,1|5,1|6,1", "line 3"),
        ("time [s],F [kN]|0,1|1,1|2,1|3,over|4,1|5,1|6,1|7,1", "line 5"),
        ("time [s],F [kN],F [kN]|0,1,2", "number in place of its name: 2 or 3"),
        ("F [ms],Load [kN]|0,1|500,2.5", "holds times.*Load"),
        ("0,1|0.5,2.5", "no headings.*number"),
        ("Time,F [kN]|" + "|".join(f"10:00:0{at // 10},1" for at in range(30)), "too coarse.*interval"),
    ],
)
def test_what_is_doubtful_is_refused_with_its_cure(csv, text, words):
    with pytest.raises(InputError, match=words):
        csv(text, column="F")


def test_a_derivative_of_a_travel_is_a_shaft_s_speed(csv):
    """x = t² on a wheel of 0.5 m radius is ω = 4t."""
    text = "t [s],x [mm]|" + "|".join(f"{t},{1000 * t * t}" for t in range(5))
    with pytest.raises(InputError, match=r"derivative = true.*radius"):
        csv(text, units.SPEED)
    times, speeds = np.split(np.array(csv(text, units.SPEED, derivative=True, radius="0.5 m")), 2)
    assert speeds[1:-1] == pytest.approx(4 * times[1:-1])
    assert np.trapezoid(speeds, times) == pytest.approx(16 / 0.5)


def test_a_lowpass_halves_a_sine_at_its_cutoff_and_does_not_delay_it(csv):
    time = np.arange(1001) / 500
    text = "t [s],F [N]|" + "|".join(f"{t},{np.sin(20 * np.pi * t)}" for t in time)
    assert csv(text, lowpass="10 Hz")[1001:][200:800] == pytest.approx(np.sin(20 * np.pi * time[200:800]) / 2, abs=1e-4)
    with pytest.warns(InputWarning, match="no effect"):
        csv(text, lowpass="300 Hz")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_s_table_is_found_on_its_sheet(tmp_path):
    noon = datetime.datetime(2022, 6, 6, 12)
    rows = [[None, noon + datetime.timedelta(seconds=t), force] for t, force in zip(TIMES, KILONEWTONS, strict=True)]
    data = [[None, "Test 4"], [], [None, "When", "F"], [None, None, "kN"], *rows, [None, "Mean", 1.8]]
    path = workbook(tmp_path / "a.xlsx", Notes=[["Rope", "new"]], Data=data, Other=[["t [s]", "n"], [0, 1], [1, 2]])
    assert read(path, column="F") == RIGHT


def test_a_column_on_two_sheets_needs_its_sheet(tmp_path):
    up = [["t [s]", "F [kN]"], *zip(TIMES, KILONEWTONS, strict=True)]
    path = workbook(tmp_path / "a.xlsx", Up=up, Down=[up[0], [0, 1.125], ["0,5", "1,5"]])
    with pytest.raises(InputError, match=r'sheets "Up" and "Down".*sheet = '):
        read(path, column="F")
    assert read(path, column="F", sheet="up") == RIGHT
    assert read(path, sheet="Down") == [0, 0.5, 1125, 1500]


def structures(**fields):
    return np.array(list(zip(*fields.values(), strict=True)), [(name, object) for name in fields])


@pytest.mark.parametrize(
    ("variables", "keys"),
    [
        ({"t": TIMES, "F": KILONEWTONS, "gain": 3.0}, {"unit": "kN", "time_unit": "s"}),
        ({"tout": TIMES, "yout": np.c_[[7, 7, 7], KILONEWTONS]}, {"column": "yout(:,2)", "unit": "kN"}),
        ({"log": np.array([TIMES, KILONEWTONS])}, {"column": "log(2,:)", "unit": "kN", "time_unit": "s"}),
        (
            {"rig": {"a": {"time_s": [5, 6, 7], "n": [1, 1, 1]}, "b": {"time_s": TIMES, "F_kN": KILONEWTONS}}},
            {"column": "b.F_kN"},
        ),
        *(
            (
                {
                    "run": {
                        "X": {"Data": TIMES},
                        "Y": structures(Name=["n", '"Root"/"Hook"'], Unit=["rpm", "kN"], Data=[[7, 7, 7], KILONEWTONS]),
                    }
                },
                {"column": column},
            )
            for column in ("run.Y(2).Data", "Y(2).Data", "Y(2)", "Hook")
        ),
    ],
)
def test_mat_files(tmp_path, variables, keys):
    savemat(tmp_path / "a.mat", variables, do_compression=True)
    assert read(tmp_path / "a.mat", **keys) == RIGHT


def test_a_mat_file_of_version_7_3(tmp_path):
    """HDF5 behind MATLAB's header, with an array of structures as references."""
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:

        def vector(name, values):
            file[name] = np.array([values], float)
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
            return file[name].ref

        vector("run/X/Data", TIMES)
        links = [[vector("#refs#/a", [7, 7, 7])], [vector("#refs#/b", KILONEWTONS)]]
        file.create_dataset("run/Y/Data", data=links, dtype=h5py.ref_dtype)
    with (tmp_path / "a.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert read(tmp_path / "a.mat", column="Y(2).Data", unit="kN") == RIGHT


def test_packed_files_are_held_to_their_unpacked_size(tmp_path, monkeypatch):
    for module in (matlab, workbooks):
        monkeypatch.setattr(module, "UNPACKED_BYTES", 50_000)
    savemat(tmp_path / "a.mat", {"t": np.zeros(10_000)}, do_compression=True)
    for path in (tmp_path / "a.mat", workbook(tmp_path / "a.xlsx", Data=[[0, 0]] * 2000)):
        assert path.stat().st_size < 50_000
        with pytest.raises(InputError, match="unpacks to more"):
            read(path)


def test_damaged_files_are_refused(tmp_path):
    savemat(tmp_path / "a.mat", {"t": np.arange(100.0)})
    (tmp_path / "a.mat").write_bytes((tmp_path / "a.mat").read_bytes()[:300])
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("note.txt", "no workbook")
    for name in ("a.mat", "a.xlsx"):
        with pytest.raises(InputError, match="is not a sound"):
            read(tmp_path / name)
