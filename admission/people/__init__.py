"""A firm's people: invitations, roles and removal."""
