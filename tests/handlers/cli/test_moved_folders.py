"""A project with `paths` keeps its changes when its folder moves, however the move is made."""

import shutil

import pytest

NAMES = ("main.go", "store.go", "routes.go")
ORDERS = ("--path", "services/orders")


def files_of(folder, text=None):
    return {f"{folder}/{name}": f"{text or folder} {name}\n" for name in NAMES}


def move(repo, target, *sources, files=None):
    (repo.path / target).mkdir(parents=True, exist_ok=True)
    repo.git("mv", *sources, target)
    return repo.commit("Move the code", files)


@pytest.fixture
def shop(repo):
    """Two packages with the same file names, and one release."""
    repo.commit("Start", files_of("billing") | files_of("orders"))
    repo.git("tag", "v1.2026.0")
    return repo


@pytest.mark.parametrize(
    "edits", [{}, files_of("services/billing", "b") | files_of("services/orders", "o")], ids=["unchanged", "rewritten"]
)
def test_folders_that_move_together_are_told_apart(shop, judged, edits):
    shop.commit("feat!: drop xml", {"orders/routes.go": "json"})
    shop.commit("fix: rounding", {"billing/main.go": "round"})
    move(shop, "services", "billing", "orders", files=edits)
    assert judged("next", *ORDERS)["tag"] == "v2.2026.0"
    assert judged("next", "--path", "services/billing")["tag"] == "v1.2026.1"


def test_a_new_package_is_not_the_one_that_moved_in_the_same_commit(shop, judged):
    shop.commit("feat!: drop xml", {"billing/routes.go": "json"})
    move(shop, "services", "billing", files=files_of("services/search"))
    assert judged("next", "--path", "services/search")["tag"] == "v1.2026.1"


@pytest.mark.parametrize("is_released", [False, True])
def test_the_new_folder_may_exist_before_the_move(shop, judged, is_released):
    shop.commit("Plan the move", {"services/orders/README.md": "soon"})
    if is_released:
        shop.git("tag", "v1.2026.1")
    shop.commit("feat!: drop xml", {"orders/routes.go": "json"})
    move(shop, "services/orders", *files_of("orders"))
    assert judged("next", *ORDERS)["tag"] == "v2.2026.0"


def test_a_backport_has_changes_if_the_new_folder_existed_before_the_move(shop, judged):
    shop.git("branch", "old")
    shop.commit("Plan the move", {"services/orders/README.md": "soon"})
    move(shop, "services/orders", *files_of("orders"))
    shop.git("tag", "v2.2026.0")
    shop.git("switch", "old")
    shop.commit("fix: take the lock", {"orders/store.go": "lock"})
    assert judged("check", "v1.2026.1", *ORDERS)["problems"] == []


def test_the_old_folder_counts_until_the_last_file_has_moved(shop, judged):
    move(shop, "services/orders", "orders/main.go")
    shop.commit("feat!: drop xml", {"orders/routes.go": "json"})
    move(shop, "services/orders", "orders/routes.go", "orders/store.go")
    assert judged("next", *ORDERS)["tag"] == "v2.2026.0"


@pytest.mark.parametrize(("synced", "tag"), [({"services/orders/routes.go": "json"}, "v2.2026.0"), ({}, "v1.2026.1")])
def test_a_change_to_a_copied_folder_counts_if_it_is_copied_too(shop, judged, synced, tag):
    shutil.copytree(shop.path / "orders", shop.path / "services/orders")
    shop.git("add", "services")
    shop.commit("Copy the code")
    shop.commit("feat!: drop xml", {"orders/routes.go": "json"})
    shop.git("rm", "-r", "orders")
    shop.commit("Delete the old folder", synced)
    assert judged("next", *ORDERS)["tag"] == tag


def test_a_folder_that_is_deleted_later_needs_more_than_equal_file_names(shop, judged):
    shop.commit("feat!: drop xml", {"billing/routes.go": "json", "billing/__init__.py": ""})
    shop.commit("Add search", files_of("services/search") | {"services/search/__init__.py": ""})
    shop.git("rm", "-r", "billing")
    shop.commit("Delete billing")
    assert judged("next", "--path", "services/search")["tag"] == "v1.2026.1"


def test_one_file_from_another_package_is_not_a_move_of_that_package(shop, judged):
    shop.commit("feat!: drop xml", {"billing/routes.go": "json", "billing/money.go": "cents"})
    move(shop, "orders", "billing/money.go")
    assert judged("next", "--path", "orders")["tag"] == "v1.2026.1"


def test_a_pattern_for_a_whole_folder_is_followed(shop, judged):
    shop.commit("feat!: drop xml", {"orders/routes.go": "json"})
    move(shop, "services", "orders")
    assert judged("next", "--path", "services/orders/**")["tag"] == "v2.2026.0"


@pytest.mark.parametrize("paths", [(), ORDERS])
@pytest.mark.parametrize(
    ("on_main", "problems"), [({}, ["lacks-release"]), ({"services/orders/auth.go": "check\n"}, [])]
)
def test_a_file_that_a_release_added_before_a_move_on_both_sides(shop, judged, paths, on_main, problems):
    shop.git("switch", "--create", "maintenance")
    shop.commit("fix: check tokens", {"orders/auth.go": "check\n"})
    move(shop, "services", "orders")
    shop.git("tag", "v1.2026.1")
    shop.git("switch", "main")
    move(shop, "services", "orders")
    shop.commit("feat: export", {"services/orders/export.go": "csv", **on_main})
    assert judged("next", *paths)["problems"] == problems


def test_an_outdated_path_gets_a_warning_with_the_new_one(shop, judged, scalver):
    move(shop, "services", "billing", "orders")
    shop.commit("feat!: drop xml", {"services/orders/routes.go": "json"})
    assert judged("next", "--path", "orders")["problems"] == ["path-moved"]
    assert "`orders` has moved to `services/orders`" in scalver("next", "--path", "orders", "--repo", shop.path).output


@pytest.mark.parametrize("paths", [("--path", "orders", *ORDERS), ("--path", "orders", "--path", "services")])
def test_an_old_path_beside_the_new_one_gets_no_warning(shop, judged, paths):
    move(shop, "services", "orders")
    assert judged("next", *paths)["problems"] == []


def test_a_path_that_was_moved_back_or_deleted_gets_no_warning(shop, judged):
    shop.git("revert", "--no-edit", move(shop, "services", "orders"))
    shop.git("rm", "-r", "billing")
    shop.commit("Delete billing")
    assert judged("next", "--path", "orders", "--path", "billing")["problems"] == []


def test_a_move_that_only_the_release_has_gets_no_path_warning(shop, judged):
    shop.git("branch", "old")
    move(shop, "services", "orders")
    shop.git("tag", "v1.2026.1")
    shop.git("switch", "old")
    shop.commit("fix: take the lock", {"orders/store.go": "lock"})
    assert "path-moved" not in judged("next", "--path", "orders")["problems"]
