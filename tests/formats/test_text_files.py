import pytest

from ksmedia.errors import InputError
from ksmedia.text_files import CODE_PAGE_VARIABLE, read_text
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
