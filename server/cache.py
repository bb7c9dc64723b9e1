"""Derived views, kept in files or in Redis. Whatever goes wrong there is a miss and no more."""

import hashlib
import hmac
import logging
import pickle
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, TypeVar

from cachelib.serializers import FileSystemSerializer, RedisSerializer
from flask import Flask
from flask_caching import Cache
from flask_caching.backends import FileSystemCache, RedisCache

from core import __version__
from core.workspace import Workspace

_ENTRIES = 500
_LARGEST_ENTRY = 4 << 20
_KEPT_SECONDS = 7 * 24 * 3600
_ANSWER_SECONDS = 1
_PAUSE_SECONDS = 30
_SIGNATURE_BYTES = 32

log = logging.getLogger("wheelforce.cache")

Value = TypeVar("Value")


class _PlainBytes(FileSystemSerializer, RedisSerializer):
    """The backends would unpickle whatever they find. Only the file backend's count is a number."""

    def dumps(self, value: Any, protocol: int = 0) -> bytes:
        return b"#%d" % value if isinstance(value, int) else b"=" + bytes(value)

    def loads(self, value: bytes | None) -> Any:
        if value and value[:1] == b"#" and value[1:12].isdigit():
            return int(value[1:12])
        return value[1:] if value and value[:1] == b"=" else None

    def dump(self, value: Any, f: IO[bytes], protocol: int = 0) -> None:
        f.write(self.dumps(value))

    def load(self, f: IO[bytes]) -> Any:
        return self.loads(f.read(2 * _LARGEST_ENTRY))


class Files(FileSystemCache):
    serializer = _PlainBytes()

    def set(self, *arguments: Any, **options: Any) -> bool:
        """Whoever is short of disk space may delete the folder at any time."""
        Path(self._path).mkdir(exist_ok=True)
        return bool(super().set(*arguments, **options))

    @property
    def _file_count(self) -> int:
        """The backend keeps this in an entry, which may be damaged like any other."""
        count = self.get(self._fs_count_file)
        return count if isinstance(count, int) else sum(1 for _ in self._list_dir())


class Redis(RedisCache):
    serializer = _PlainBytes()


class Views:
    """An entry is signed with its key, and is unpickled only if this workspace wrote it."""

    def __init__(self, server: Flask, workspace: Workspace, redis_url: str = "") -> None:
        self._secret = workspace.secret("cache").encode()
        self._paused_until = 0.0
        config: dict[str, Any] = {"CACHE_DEFAULT_TIMEOUT": _KEPT_SECONDS}
        if redis_url:
            from redis import from_url

            client = from_url(
                redis_url, socket_timeout=_ANSWER_SECONDS, socket_connect_timeout=_ANSWER_SECONDS
            )
            prefix = f"wheelforce:{self._signature(b'prefix').hex()[:8]}:"
            config |= {"CACHE_REDIS_HOST": client, "CACHE_KEY_PREFIX": prefix}
        else:
            config |= {"CACHE_DIR": str(workspace.root / "view-cache"), "CACHE_THRESHOLD": _ENTRIES}
        config["CACHE_TYPE"] = f"{__name__}.{'Redis' if redis_url else 'Files'}"
        self._cache = Cache(server, config=config, with_jinja2_ext=False)
        workspace.bin.after_purge.append(self._clear)

    def cached(self, key: tuple[Any, ...], compute: Callable[[], Value]) -> Value:
        """key: plain values that say all that the result depends on."""
        name = self._signature(repr((__version__, key)).encode()).hex()
        entry = self._attempt(lambda: self._cache.get(name))
        if isinstance(entry, bytes):
            signature, packed = entry[:_SIGNATURE_BYTES], entry[_SIGNATURE_BYTES:]
            if hmac.compare_digest(signature, self._signature(name.encode() + packed)):
                stored: Value = pickle.loads(packed)
                return stored
        value = compute()
        packed = pickle.dumps(value)
        if len(packed) <= _LARGEST_ENTRY:
            signature = self._signature(name.encode() + packed)
            self._attempt(lambda: self._store(name, signature + packed))
        return value

    def _clear(self) -> None:
        """Views hold spectra and loads, which must not outlast data that is removed for good."""
        self._paused_until = 0.0  # A disk that is too full for a new entry can still lose old ones.
        self._attempt(self._cache.clear)

    def _store(self, name: str, entry: bytes) -> None:
        if not self._cache.set(name, entry):
            raise OSError("an entry could not be written")

    def _signature(self, content: bytes) -> bytes:
        return hmac.digest(self._secret, content, hashlib.sha256)

    def _attempt(self, step: Callable[[], object]) -> object:
        if time.monotonic() < self._paused_until:
            return None
        try:
            return step()
        except Exception as error:
            # Without a pause every view would wait for a dead server's time-out.
            self._paused_until = time.monotonic() + _PAUSE_SECONDS
            log.warning("The cache cannot be used, so views are computed afresh: %r", error)
            return None
