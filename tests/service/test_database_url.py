import pytest

from turnback_service.jobs.database_url import describe, parse
from turnback_service.jobs.errors import UnusableDatabaseError


def settings_of(text):
    url = parse(text)
    return url.get_dialect()().create_connect_args(url)[1]


@pytest.mark.parametrize(
    ("text", "hosts", "ports"),
    [
        ("postgresql://ann:se,cr%40t@a:1,b.example:2/jobs", "a,b.example", "1,2"),
        ("postgres://ann:se,cr%40t@a,[::1]:2/jobs?sslmode=require", "a,::1", "5432,2"),
        ("postgresql://ann:se,cr%40t@/jobs?host=a:1&host=b:2", "a,b", "1,2"),
        ("postgresql://ann:se,cr%40t@/jobs?host=a,b&port=1,2", "a,b", "1,2"),
    ],
)
def test_of_several_hosts_the_writable_one_is_sought(text, hosts, ports):
    wanted = {"host": hosts, "port": ports, "password": "se,cr@t", "dbname": "jobs"}
    assert settings_of(text).items() >= {**wanted, "target_session_attrs": "read-write"}.items()
    assert "se,cr" not in describe(parse(text))


def test_one_host_may_be_read_only_and_a_stated_choice_holds():
    assert "target_session_attrs" not in settings_of("postgresql://ann:se,cret@a/jobs")
    chosen = settings_of("postgresql://a,b/jobs?target_session_attrs=primary")
    assert chosen["target_session_attrs"] == "primary"


@pytest.mark.parametrize("hosts", ["a,/jobs", "a:x,b/jobs", "/jobs?host=a,b&port=1,2,3"])
def test_a_faulty_list_of_hosts_is_refused_without_its_password(hosts):
    with pytest.raises(UnusableDatabaseError, match="HOST:PORT") as raised:
        parse(f"postgresql://ann:secret@{hosts}")
    assert "secret" not in str(raised.value)


@pytest.mark.parametrize(
    ("text", "hosts"),
    [
        ("postgresql://ann:secret@%2Frun%2Fpostgresql:5433/jobs", "/run/postgresql"),
        ("postgresql://ann:secret@%2Ftmp:5433,b:5433/jobs", "/tmp,b"),
    ],
)
def test_a_sockets_folder_is_no_host_name(text, hosts):
    settings = settings_of(text)
    assert (settings["host"], settings["password"], settings["dbname"]) == (hosts, "secret", "jobs")
    assert str(settings["port"]).startswith("5433")
