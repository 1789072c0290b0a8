"""Using the upload dialog with no page."""


def drop(uploads, *files, role=None):
    """With a `role`, the visitor then chooses that for the first file."""
    uploads.receive(files)
    uploads.settle()
    if role:
        uploads.give_role(named(uploads, files[0].name), role)
        uploads.settle()


def named(uploads, name):
    return next(file for file in reversed(uploads.files) if file.name == name)
