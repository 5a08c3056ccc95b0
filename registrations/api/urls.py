from rest_framework.routers import SimpleRouter

from registrations.api import agenda, attachments, eligibility, plans, related, renewals, review, tickets

TICKET = r"tickets/(?P<number>[0-9]{1,9})"

router = SimpleRouter()
router.register("agenda", agenda.AgendaViewSet, "agenda")
router.register("tickets", tickets.TicketViewSet, "ticket")
router.register(f"{TICKET}/plan", plans.PlanViewSet, "ticket-plan")
router.register(f"{TICKET}/limitations", plans.LimitationViewSet, "ticket-limitation")
router.register(f"{TICKET}/attachments", attachments.AttachmentViewSet, "ticket-attachment")
router.register(f"{TICKET}/comments", review.CommentViewSet, "ticket-comment")
router.register(f"{TICKET}/transitions", review.TransitionViewSet, "ticket-transition")
router.register(f"{TICKET}/revisions", review.RevisionViewSet, "ticket-revision")
router.register(f"{TICKET}/assessment", eligibility.AssessmentViewSet, "ticket-assessment")
router.register(f"{TICKET}/worksheets", eligibility.WorksheetViewSet, "ticket-worksheet")
router.register(f"{TICKET}/roster", eligibility.RosterViewSet, "ticket-roster")
router.register(f"{TICKET}/starts", eligibility.StartsViewSet, "ticket-starts")
router.register(f"{TICKET}/affidavit", renewals.AffidavitViewSet, "ticket-affidavit")
router.register("renewals", renewals.RenewalViewSet, "renewal")
router.register("calendar", renewals.CalendarViewSet, "calendar")
router.register(f"{TICKET}/details", related.DetailsViewSet, "ticket-details")
router.register(f"{TICKET}/table", related.TableViewSet, "ticket-table")
router.register(f"{TICKET}/flexibility", related.FlexibilityViewSet, "ticket-flexibility")
router.register("acc-requests", related.AccRequestViewSet, "acc-request")
router.register("market-feed", related.FeedViewSet, "market-feed")
urlpatterns = router.urls
