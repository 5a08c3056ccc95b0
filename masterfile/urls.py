from django.urls import path

from masterfile.views import accs, adequacy, batches, limits, nyiso, resources

urlpatterns = [
    path("resources/", resources.resource_list, name="resources"),
    path("resources/import/", resources.import_page, name="resource-import"),
    path("resources/<id:pk>/", resources.resource_page, name="resource"),
    path("resources/<id:pk>/flexibility/", adequacy.flexibility_page, name="flexibility"),
    path("use-plans/", adequacy.use_plan_list, name="use-plans"),
    path("use-plans/<id:pk>/", adequacy.use_plan_page, name="use-plan"),
    path("use-plans/<id:pk>/<id:month>/", adequacy.use_plan_month, name="use-plan-month"),
    path("accs/", accs.acc_list, name="accs"),
    path("accs/<id:pk>/", accs.acc_page, name="acc"),
    path("accs/<id:pk>/end/", accs.end_page, name="acc-end"),
    path("accs/<id:pk>/overrides/", accs.new_override, name="acc-override"),
    path("accs/<id:pk>/overrides/<id:override>/release/", accs.release_override, name="acc-release"),
    path("nyiso-classes/", nyiso.class_list, name="nyiso-classes"),
    path("nyiso-classes/<id:pk>/", nyiso.class_page, name="nyiso-class"),
    path("limits/", limits.limit_list, name="limits"),
    path("limits/<id:pk>/value/", limits.new_value, name="limit-value"),
    path("templates/ulpdt/", limits.blank_template, name="ulpdt-template"),
    path("templates/grdt/", resources.grdt_template, name="grdt-template"),
    path("batches/<id:pk>/review/", batches.review_grdt, name="batch-review"),
    path("updates/", limits.update_list, name="updates"),
    path("updates/<id:pk>/", limits.review_update, name="update"),
    path("batches/", batches.batch_list, name="batches"),
    path("batches/new/", batches.new_batch, name="batch-new"),
    path("batches/<id:pk>/", batches.batch_page, name="batch"),
    path("batches/<id:pk>/fixes/", batches.batch_fixes, name="batch-fixes"),
    path("batches/<id:pk>/file/", batches.batch_file, name="batch-file"),
    path("batches/<id:pk>/findings/", batches.batch_findings, name="batch-findings"),
]
