from collections.abc import Iterator

from calibrations.core.access import visible
from calibrations.core.models import User
from calibrations.planning.selectors.search import Hit, matching, source
from reports.models import Certificate


@source(30, "Certificates")
def certificates(user: User, text: str) -> Iterator[Hit]:
    issued = visible(Certificate.objects.select_related("record", "visit"), user)
    for certificate in matching(issued, "number", text):
        subject = certificate.record or certificate.visit
        detail = f"{subject}, issued on {certificate.issued_on}"
        yield Hit(certificate.number, detail, subject.get_absolute_url())
