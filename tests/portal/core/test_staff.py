import pytest
from django.contrib.auth.models import AnonymousUser, Group

from portal.core.models import User
from portal.core.staff import StaffGroup, is_in, staff_of


def member_of(group, email="clerk@parkett.example", **fields):
    user = User.objects.create_user(email, name="Clerk", **{"is_staff": True} | fields)
    user.groups.add(Group.objects.get(name=group))
    return user


def test_a_group_is_its_active_staff_and_the_superusers(db):
    clerk = member_of(StaffGroup.ADMISSION)
    chief = member_of(StaffGroup.SURVEILLANCE, "chief@parkett.example", is_superuser=True)
    chief.groups.add(Group.objects.get(name=StaffGroup.MARKET_OPERATIONS))
    others = [
        member_of(StaffGroup.ADMISSION, "blocked@parkett.example", is_active=False),
        member_of(StaffGroup.ADMISSION, "former@parkett.example", is_staff=False),
        member_of(StaffGroup.SURVEILLANCE, "watcher@parkett.example"),
        AnonymousUser(),
    ]
    assert list(staff_of(StaffGroup.ADMISSION)) == [chief, clerk]
    assert [user for user in [chief, clerk, *others] if is_in(user, StaffGroup.ADMISSION)] == [chief, clerk]


@pytest.mark.parametrize(
    ("permission", "groups"),
    [
        ("admission.view_invitation", list(StaffGroup)),
        ("admission.change_firm", [StaffGroup.ADMISSION]),
        ("admission.change_instrument", [StaffGroup.ADMISSION, StaffGroup.MARKET_OPERATIONS]),
        ("admission.delete_firm", []),
        ("trading.view_order", [StaffGroup.MARKET_OPERATIONS, StaffGroup.SURVEILLANCE]),
        ("core.add_apikey", [StaffGroup.MARKET_OPERATIONS]),
        ("core.view_auditentry", [StaffGroup.ADMISSION, StaffGroup.SURVEILLANCE]),
        ("core.change_user", []),
    ],
)
def test_who_holds_a_permission(db, permission, groups):
    assert [group for group in StaffGroup if member_of(group, f"{group.name}@x.example").has_perm(permission)] == groups
