from calibrations.core.models import User
from calibrations.core.services.tokens import digest_of
from calibrations.planning.models import Reminders


def reminders_of(user: User) -> Reminders:
    return Reminders.objects.filter(user=user).first() or Reminders(user=user)


def feed_owner(secret: str) -> User | None:
    held = Reminders.objects.filter(feed_hash=digest_of(secret), user__is_active=True).first()
    return held.user if held else None
