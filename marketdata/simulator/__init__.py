"""The demo's made-up markets and members. All of it enters through the gateway, like anyone's."""
