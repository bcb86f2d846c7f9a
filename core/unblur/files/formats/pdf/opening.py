"""Open a PDF with qpdf, unless it may not be changed."""

from typing import IO, Any

from ....errors import InputError


def opened(pikepdf: Any, file: IO[bytes]) -> Any:
    file.seek(0)
    # A mapped file would count as memory in use.
    return pikepdf.open(file, access_mode=pikepdf.AccessMode.stream)


def opened_to_change(pikepdf: Any, file: IO[bytes]) -> Any:
    encrypted = InputError("is encrypted. Save a copy without the protection, such as with qpdf --decrypt.")
    try:
        pdf = opened(pikepdf, file)
    except pikepdf.PasswordError:
        raise encrypted from None
    if pdf.is_encrypted:
        pdf.close()
        raise encrypted
    if _is_signed(pikepdf, pdf.Root):
        pdf.close()
        raise InputError("is signed, and any change would void the signature. Restore an unsigned copy.")
    return pdf


def save(pikepdf: Any, pdf: Any, file: IO[bytes], linearize: bool = False) -> None:
    """With every stream's data as they are."""
    pdf.save(
        file,
        fix_metadata_version=False,
        compress_streams=False,
        stream_decode_level=pikepdf.StreamDecodeLevel.none,
        linearize=linearize,
    )


def _is_signed(pikepdf: Any, root: Any) -> bool:
    def entry(owner: Any, key: str, kind: type) -> Any:
        value = owner.get(key)
        return value if isinstance(value, kind) else kind()

    waiting, seen = list(entry(entry(root, "/AcroForm", pikepdf.Dictionary), "/Fields", pikepdf.Array)), set()
    signed = "/DocMDP" in entry(root, "/Perms", pikepdf.Dictionary)
    while waiting and not signed:
        field = waiting.pop()
        if isinstance(field, pikepdf.Dictionary) and not (field.is_indirect and field.objgen in seen):
            seen.add(field.objgen)
            signed = isinstance(field.get("/V"), pikepdf.Dictionary)
            waiting.extend(entry(field, "/Kids", pikepdf.Array))
    return signed
