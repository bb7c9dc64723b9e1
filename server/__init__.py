"""The web server around the pages: guards, sign-in, uploads, downloads and the cache."""
