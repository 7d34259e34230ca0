from admission.admin import firms, instruments, licences  # noqa: F401
