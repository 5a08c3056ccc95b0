from django.urls import path

from usage.views import adders, cards, fleet, fleet_runs, uploads

urlpatterns = [
    path("", fleet.fleet, name="usage"),
    path("resources/<id:pk>/", fleet.resource_use, name="resource-use"),
    path("resources/<id:pk>/costs/", adders.unit_costs, name="unit-costs"),
    path("resources/<id:pk>/withdraw/", adders.withdraw_adders, name="adders-withdraw"),
    path("balances/<id:pk>/remove/", fleet.remove_balance, name="balance-remove"),
    path("template/", uploads.template, name="operation-template"),
    path("uploads/", uploads.upload_list, name="uploads"),
    path("uploads/new/", uploads.new_upload, name="upload-new"),
    path("uploads/<id:pk>/", uploads.upload_page, name="upload"),
    path("uploads/<id:pk>/fixes/", uploads.upload_fixes, name="upload-fixes"),
    path("uploads/<id:pk>/file/", uploads.upload_file, name="upload-file"),
    path("uploads/units/", uploads.unit_list, name="cems-units"),
    path("uploads/units/<id:pk>/remove/", uploads.unmap_unit, name="cems-unit-remove"),
    path("cards/", cards.card_list, name="outage-cards"),
    path("cards/new/", cards.new_card, name="outage-card-new"),
    path("cards/<id:pk>/", cards.card_page, name="outage-card"),
    path("adders/", adders.adder_list, name="adders"),
    path("adders/new/", adders.new_calculation, name="calculation-new"),
    path("adders/negotiated/", adders.new_adder, name="adder-new"),
    path("adders/fleet/", fleet_runs.new_fleet_run, name="fleet-run-new"),
    path("adders/fleet/<id:pk>/", fleet_runs.fleet_run_page, name="fleet-run"),
    path("adders/fleet/<id:pk>/cancel/", fleet_runs.cancel_fleet_run, name="fleet-run-cancel"),
    path("adders/<id:pk>/cancel/", adders.cancel_calculation, name="calculation-cancel"),
    path("adders/<id:pk>/back-test/", adders.back_test, name="calculation-back-test"),
    path("adders/<id:pk>/", adders.calculation_page, name="calculation"),
    path("adders/<id:pk>/inputs/", adders.calculation_inputs, name="calculation-inputs"),
]
