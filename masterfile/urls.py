from django.urls import path

from masterfile.views import batches, limits, resources

urlpatterns = [
    path("resources/", resources.resource_list, name="resources"),
    path("resources/import/", resources.import_page, name="resource-import"),
    path("resources/<id:pk>/", resources.resource_page, name="resource"),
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
