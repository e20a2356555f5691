import pytest

from bot.model.version_file import declared_version

BEFORE = '  @version "9.0.0"\n  @own "1.2.0"\n  defp tool, do: [version: "8.0.0"]\n'
AFTER = '\n  defp assets, do: [version: "7.0.0"]\n'


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ('app: :api, version: "1.2.0"', "1.2.0"),
        ("version: @own", "1.2.0"),
        ('releases: [api: [version: "6.0.0"]],\n # version: "5.0.0",\n version: "1.2.0"', "1.2.0"),
        ('apps_path: "apps"', None),
        ("version: version()", None),
        ('version: @own <> "-dev"', None),
    ],
)
def test_only_the_projects_own_version_is_read(keys, expected):
    declared = declared_version("mix.exs", f"{BEFORE}  def project do\n    [{keys}]\n  end{AFTER}".encode())
    assert (declared and declared.text) == expected
