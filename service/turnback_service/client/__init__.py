"""A typed client of the service that retries and resumes by itself. See docs/calling.md."""

from turnback_service.client._async_client import AsyncClient
from turnback_service.client._connection import Tls
from turnback_service.client._errors import ServiceError
from turnback_service.client._sync_client import Client

__all__ = ["AsyncClient", "Client", "ServiceError", "Tls"]
