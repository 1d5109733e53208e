import pytest

from adapters.simulator import load_camera
from ksmedia.errors import InputError
from ksmedia.text_files import CODE_PAGE_VARIABLE, read_text
from ksmedia.toml_files import read_table
from tests.running import SAMPLES, ksconform, one_line


@pytest.fixture
def file(tmp_path):
    return tmp_path / "saved.toml"


# The second byte of 表 in code page 932 is a backslash.
@pytest.mark.parametrize(
    ("page", "name"), [(1251, "Камера"), (932, "前面表"), (936, "摄像头"), (949, "카메라")]
)
def test_a_named_code_page_gives_the_text_without_a_warning(file, monkeypatch, caplog, page, name):
    monkeypatch.setenv(CODE_PAGE_VARIABLE, str(page))
    for encoding in (f"cp{page}", "utf-8", "utf-16"):
        file.write_bytes(f'name = "{name}"\r\n'.encode(encoding))
        assert read_text(file) == f'name = "{name}"\n'
    assert not caplog.records


@pytest.mark.parametrize(
    ("page", "complaint"),
    [
        ("932", "saved.toml:2: not valid CP932"),
        ("7", "is '7', which is no code page"),
        ("hex", "is 'hex', which is no code page"),
    ],
)
def test_a_wrong_code_page_is_named(file, monkeypatch, page, complaint):
    monkeypatch.setenv(CODE_PAGE_VARIABLE, page)
    file.write_bytes(b"first\nsecond \x81")
    with pytest.raises(InputError, match=complaint):
        read_text(file)


def test_a_guess_is_said_once_with_its_line(tmp_path):
    text = "; first\n; Büro\n" + (SAMPLES / "camera.inf").read_text(encoding="utf-8")
    (tmp_path / "a.inf").write_bytes(text.encode("cp1252"))
    done = ksconform("run", "--inf", "a.inf", "--rule", "V1-1", cwd=tmp_path, status=0)
    assert "a.inf:2: not UTF-8, so read as cp" in one_line(done.stderr)


@pytest.mark.parametrize("form", ["{} = 1", "[{}]", "x = {{ {} = 1 }}"])
@pytest.mark.parametrize("part", ["a", '"a=b" ', "'#'"])
def test_a_key_of_very_many_parts_is_refused_before_it_is_parsed(file, form, part):
    file.write_text('first = """\n"""\n' + form.format(".".join([part] * 30_000)))
    for read in (read_table, lambda path: load_camera(str(path))):
        with pytest.raises(InputError, match=r"saved\.toml:3: a key has more than 32 dotted parts"):
            read(file)


def test_dots_in_text_comments_and_numbers_are_no_key(file):
    dots = "a." * 50
    lines = [f'a = "\\"{dots}" # {dots}', f"b = '''\n{dots}'''", f"c = [{'1.5, ' * 50}]"]
    file.write_text("\n".join(lines))
    assert read_table(file) == {"a": f'"{dots}', "b": dots, "c": [1.5] * 50}


def test_a_toml_error_in_a_guessed_encoding_names_that_as_its_cause(file, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1252")
    file.write_bytes('name = "表示"'.encode("cp932"))
    with pytest.raises(InputError, match=f"likely cause is its encoding.*{CODE_PAGE_VARIABLE}"):
        read_table(file)


@pytest.mark.parametrize(
    ("line", "end"),
    [
        ('name =\u00a0"a"', "U+00A0 NO-BREAK SPACE"),
        ("name = \u201ca\u201d", "U+201C LEFT DOUBLE QUOTATION MARK"),
        ("name = a", "column 8)"),
        ("name =", "column 7)"),
    ],
)
def test_a_character_that_only_looks_right_is_named(file, line, end):
    file.write_text(f"first = 1\n{line}\n", encoding="utf-8")
    with pytest.raises(InputError) as caught:
        read_table(file)
    assert str(caught.value).endswith(end)
