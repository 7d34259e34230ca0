from django.urls import path

from admission.people import api, pages

urlpatterns = [
    path("firm/people/", pages.people, name="firm-people"),
    path("firm/people/<int:id>/roles/", pages.change_roles, name="change-roles"),
    path("firm/people/<int:id>/remove/", pages.remove, name="remove-person"),
    path("firm/people/invitations/<int:id>/revoke/", pages.revoke, name="revoke-invitation"),
    path("invitations/", pages.invitations, name="invitations"),
    path("invitations/<int:id>/accept/", pages.answer, {"accepts": True}, name="accept-invitation"),
    path("invitations/<int:id>/decline/", pages.answer, {"accepts": False}, name="decline-invitation"),
]

routes = [
    path("firm/users/", api.PersonList.as_view()),
    path("firm/users/<int:id>/", api.PersonDetail.as_view()),
    path("firm/invitations/", api.SentList.as_view()),
    path("firm/invitations/<int:id>/", api.SentDetail.as_view()),
    path("invitations/", api.ReceivedList.as_view()),
    path("invitations/<int:id>/accept/", api.Accept.as_view()),
    path("invitations/<int:id>/decline/", api.Decline.as_view()),
]
