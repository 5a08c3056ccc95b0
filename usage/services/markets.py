"""Load an upload of gas prices or of forwards."""

from ulr_portal.jobs.queue import Progress
from ulr_portal.sheets.book import Book
from ulr_portal.trade_dates import us
from ulr_portal.wording import counted
from usage.models import ForwardCurve, GasSeries, Upload
from usage.rules.forwards import read_forwards
from usage.rules.fuel import read_gas
from usage.services.uploads import concluding


def load_gas(upload: Upload, book: Book, progress: Progress) -> None:
    read = read_gas(book, upload.node)
    upload.result = {"nodes": read.regions[:500]}
    with concluding(upload, read.row_count, read.findings) as writes:
        if writes and read.prices:
            series = GasSeries.objects.create(
                sc_id=upload.sc_id or "",
                upload=upload,
                region=read.region,
                first_day=min(read.prices),
                last_day=max(read.prices),
                values={str(day): price for day, price in read.prices.items()},
            )
            upload.result |= {"gas": series.pk}
            days = counted(len(read.prices), "day")
            upload.summary = f"{days} of gas prices, {us(series.first_day)} to {us(series.last_day)}."


def load_forwards(upload: Upload, book: Book, progress: Progress) -> None:
    read = read_forwards(book)
    with concluding(upload, read.row_count, read.findings) as writes:
        if not writes:
            return
        # Of one file's curves, that of a node is the newer, so it wins over the one for any node.
        curves = ForwardCurve.objects.bulk_create(
            ForwardCurve(
                sc_id=upload.sc_id or "",
                upload=upload,
                node=node,
                first_month=min(months),
                last_month=max(months),
                values={str(month): [one.gas, one.peak, one.off_peak] for month, one in months.items()},
            )
            for node, months in sorted(read.curves.items())
        )
        upload.result = {"forwards": [curve.pk for curve in curves]}
        all_months = {month for months in read.curves.values() for month in months}
        upload.summary = f"Forwards for {min(all_months):%B %Y} to {max(all_months):%B %Y}."
