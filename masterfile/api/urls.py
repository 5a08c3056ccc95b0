from rest_framework.routers import SimpleRouter

from masterfile.api import batches, limits, resources

router = SimpleRouter()
router.register("resources", resources.ResourceViewSet, "resource")
router.register("limitations", limits.LimitationViewSet, "limitation")
router.register("authorisations", limits.AuthorisationViewSet, "authorisation")
router.register("updates", limits.UpdateViewSet, "update")
router.register("templates", limits.TemplateViewSet, "template")
router.register("batches", batches.BatchViewSet, "batch")
urlpatterns = router.urls
