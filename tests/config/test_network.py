import pytest

from bot.basics.errors import InputError
from bot.basics.logs import redact
from bot.config.network import read_network

PROXY = "http://proxy.example:3128"


@pytest.mark.parametrize(
    ("no_proxy", "url", "expected"),
    [
        ("", "https://slack.com", PROXY),
        ("", "wss://wss.slack.com", PROXY),
        ("", "git@example.com:a/b", None),
        ("*", "https://slack.com", None),
        ("a.example, Example.com", "https://git.example.com/x", None),
        (".example.com", "https://example.com", None),
        ("*.example.com", "https://git.example.com", None),
        ("example.com", "https://notexample.com", PROXY),
        ("example.com:8443", "https://example.com:8443", None),
        ("example.com:8443", "https://example.com", PROXY),
        ("10.0.0.0/8", "https://10.1.2.3", None),
        ("10.0.0.0/8", "https://11.1.2.3", PROXY),
        ("::1", "https://[::1]:8443", None),
    ],
)
def test_no_proxy(no_proxy, url, expected):
    network = read_network({"HTTPS_PROXY": "proxy.example:3128", "no_proxy": no_proxy})
    assert network.proxy_for(url) == expected


@pytest.mark.parametrize(
    ("name", "value"), [("HTTPS_PROXY", "http://bot:hunter2/x@proxy"), ("SSL_CERT_FILE", "missing.pem")]
)
def test_an_unusable_value_is_named_and_no_password_repeated(name, value):
    with pytest.raises(InputError, match=name) as refusal:
        read_network({name: value})
    assert "hunter2" not in str(refusal.value)


def test_the_credentials_of_any_url_are_blanked():
    assert redact("at http://bot:p@w@proxy:1/x, by a@b") == "at http://[secret]@proxy:1/x, by a@b"
