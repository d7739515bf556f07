"""Text from programs that do not say how they encode it."""

# Unicode, or else the Western code page. Code pages agree on digits and separators, so text in
# another one is misspelt but keeps its times.
_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")


def decode_text(content: bytes) -> str:
    import chardet  # It is imported late to keep the launch quick.

    found = chardet.detect(content, include_encodings=_ENCODINGS, compat_names=False)
    return content.decode(found["encoding"] or "utf-8", "replace")
