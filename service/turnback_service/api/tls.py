"""The server's TLS files, which may be replaced while it runs."""

import ssl
from pathlib import Path

import grpc
import structlog

log = structlog.get_logger()


class UnusableTlsError(Exception):
    """The message names the flags at fault, and holds no secret."""


class TlsFiles:
    """Issuers renew certificates in place, and tell nobody."""

    def __init__(self, certificate: Path, key: Path, client_ca: Path | None) -> None:
        self._certificate, self._key, self._client_ca = certificate, key, client_ca
        self._seen = self._read()
        self.credentials = grpc.dynamic_ssl_server_credentials(
            self._configuration(),
            self._if_changed,  # type: ignore[arg-type]
            require_client_authentication=bool(client_ca),
        )

    def _if_changed(self) -> grpc.ServerCertificateConfiguration | None:
        """gRPC calls this before each handshake. `None` keeps the files that it has."""
        try:
            if (contents := self._read()) == self._seen:
                return None
            self._seen = contents
            configuration = self._configuration()
        except (OSError, UnusableTlsError) as error:
            log.error("keeping the earlier TLS files", reason=str(error))
            return None
        log.info("TLS files renewed")
        return configuration

    def _read(self) -> tuple[bytes, bytes, bytes | None]:
        client_ca = self._client_ca.read_bytes() if self._client_ca else None
        return self._key.read_bytes(), self._certificate.read_bytes(), client_ca

    def _configuration(self) -> grpc.ServerCertificateConfiguration:
        # gRPC would report a bad file only as a port that it cannot bind.
        checker = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        try:
            complaint = "--tls-cert and --tls-key must be a PEM certificate and its unencrypted key"
            checker.load_cert_chain(self._certificate, self._key, password="")
            if self._client_ca:
                complaint = "--tls-client-ca must hold PEM certificates"
                checker.load_verify_locations(self._client_ca)
        except ssl.SSLError:
            raise UnusableTlsError(complaint) from None
        key, certificate, client_ca = self._seen
        return grpc.ssl_server_certificate_configuration([(key, certificate)], client_ca)
