from django.urls import include, path

from registrations.views import demo, drafts, home, limitations, lists, overview, plans, transitions

ticket = [
    path("", overview.overview, name="ticket"),
    path("about/", drafts.statements, name="ticket-about"),
    path("plan/", plans.plan_page, name="ticket-plan"),
    path("plan/rows/new/", plans.row_page, name="ticket-row-new"),
    path("plan/rows/<id:row>/", plans.row_page, name="ticket-row"),
    path("plan/files/<id:pk>/", plans.plan_file, name="ticket-plan-file"),
    path("plan/findings/", plans.plan_findings, name="ticket-plan-findings"),
    path("plan/approved/", plans.approved_plan, name="ticket-plan-approved"),
    path("limitations/", limitations.limitations, name="ticket-limitations"),
    path("documents/", drafts.documents, name="ticket-documents"),
    path("documents/<id:pk>/", drafts.document, name="ticket-document"),
    path("documents/<id:pk>/remove/", drafts.remove_document, name="ticket-document-remove"),
    path("actions/<slug:name>/", transitions.transition_page, name="ticket-action"),
    path("assign/", overview.assign, name="ticket-assign"),
    path("copy/", overview.copy, name="ticket-copy"),
    path("load/", overview.load, name="ticket-load"),
    path("revisions/", overview.revisions, name="ticket-revisions"),
    path("history/", overview.ticket_history, name="ticket-history"),
]

urlpatterns = [
    path("", home.home, name="home"),
    path("demo/<slug:name>/", demo.sample, name="demo-file"),
    path("queue/", lists.queue, name="queue"),
    path("tickets/", lists.ticket_list, name="tickets"),
    path("tickets/new/", drafts.new_ticket, name="ticket-new"),
    path("tickets/from-batch/<id:pk>/", drafts.from_batch, name="ticket-from-batch"),
    path("tickets/<id:number>/", include(ticket)),
]
