"""The certificates by which downloads know their servers."""

import os
import ssl
from pathlib import Path


def point_to_certificates() -> None:
    """A wheel's OpenSSL looks where Debian keeps them. Python knows where this system does."""
    if not Path(__file__).with_name("data").is_dir():
        return
    known = ssl.get_default_verify_paths()
    for name, path in (("SSL_CERT_FILE", known.cafile), ("SSL_CERT_DIR", known.capath)):
        if path:
            os.environ.setdefault(name, path)
