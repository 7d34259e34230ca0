from admission.admin import firms, instruments, licences, senders  # noqa: F401
