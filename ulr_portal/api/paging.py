from typing import Any

from rest_framework.pagination import PageNumberPagination
from rest_framework.response import Response

from ulr_portal.pages.counting import CAP, CappedPaginator


class Pages(PageNumberPagination):
    django_paginator_class = CappedPaginator
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000
    last_page_strings = ()

    def get_paginated_response(self, data: Any) -> Response:
        response = super().get_paginated_response(data)
        paginator: Any = self.page and self.page.paginator
        if paginator and paginator.is_capped:
            response.data["count"] = None
        return response

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        paged = super().get_paginated_response_schema(schema)
        paged["properties"]["count"] |= {
            "nullable": True,
            "description": f"May be null past {CAP:,}. Follow `next`.",
        }
        return paged
