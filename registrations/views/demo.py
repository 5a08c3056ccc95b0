from django.http import FileResponse, Http404

from registrations.demo.samples import SAMPLES
from ulr_portal.files.downloads import attachment
from ulr_portal.pages.forms import PageRequest


def sample(request: PageRequest, name: str) -> FileResponse:
    if not request.user.is_demo or name not in SAMPLES:
        raise Http404
    filename, make = SAMPLES[name]
    return attachment(make(request.user), filename)
