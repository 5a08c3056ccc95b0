from rest_framework.routers import SimpleRouter

from usage.api import adders, cards, fleets, markets, uploads, use

router = SimpleRouter()
router.register("usage/balances", use.BalanceViewSet, "balance")
router.register("usage/units", use.UnitViewSet, "cems-unit")
router.register("usage", use.UsageViewSet, "usage")
router.register("uploads", uploads.UploadViewSet, "upload")
router.register("outage-cards", cards.CardViewSet, "outage-card")
router.register("prices", adders.PriceViewSet, "price")
router.register("gas-prices", markets.GasViewSet, "gas-price")
router.register("forwards", markets.ForwardsViewSet, "forward-curve")
router.register("fleet-runs", fleets.FleetRunViewSet, "fleet-run")
router.register("unit-costs", adders.CostsViewSet, "unit-cost")
router.register("opportunity-costs", adders.CalculationViewSet, "opportunity-cost")
router.register("negotiated-adders", adders.NegotiatedViewSet, "negotiated-adder")
urlpatterns = router.urls
