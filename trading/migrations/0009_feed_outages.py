from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("trading", "0008_last_cum_day")]

    operations = [
        migrations.CreateModel(
            name="FeedOutage", fields=[("market", models.CharField(max_length=20, primary_key=True, serialize=False))]
        ),
    ]
